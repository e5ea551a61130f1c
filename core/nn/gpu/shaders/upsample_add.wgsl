// Enlarges x by a factor, which may be 1, and adds skip.
struct Args { first: i32, count: i32, size: vec2i, quads: i32, factor: i32 }
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage> skip: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> y: array<vec4f>;

fn element(i: i32) {
  let at = locate(i / args.quads, args.size);
  y[i] = skip[i] + x[pixel(at.n, at.p / args.factor, args.size / args.factor) * args.quads + i % args.quads];
}
