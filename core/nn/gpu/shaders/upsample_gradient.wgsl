// Sums each 2×2 pixels of dy.
struct Args { first: i32, count: i32, size: vec2i, quads: i32 }
@group(0) @binding(1) var<storage> dy: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> dx: array<vec4f>;

fn element(i: i32) {
  let at = locate(i / args.quads, args.size);
  let above = pixel(at.n, 2 * at.p, 2 * args.size) * args.quads + i % args.quads;
  let below = above + 2 * args.size.y * args.quads;
  dx[i] = dy[above] + dy[above + args.quads] + dy[below] + dy[below + args.quads];
}
