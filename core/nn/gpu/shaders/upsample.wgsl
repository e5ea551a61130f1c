// Doubles the height and width of x.
struct Args { first: i32, count: i32, size: vec2i, quads: i32 }
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> y: array<vec4f>;

fn element(i: i32) {
  let at = locate(i / args.quads, args.size);
  y[i] = x[pixel(at.n, at.p / 2, args.size / 2) * args.quads + i % args.quads];
}
