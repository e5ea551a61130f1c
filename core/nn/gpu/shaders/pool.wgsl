// Keeps the greatest of each 2×2 pixels of x.
struct Args { first: i32, count: i32, size: vec2i, quads: i32 }
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> y: array<vec4f>;

fn element(i: i32) {
  let at = locate(i / args.quads, args.size);
  let above = pixel(at.n, 2 * at.p, 2 * args.size) * args.quads + i % args.quads;
  let below = above + 2 * args.size.y * args.quads;
  y[i] = max(max(x[above], x[above + args.quads]), max(x[below], x[below + args.quads]));
}
