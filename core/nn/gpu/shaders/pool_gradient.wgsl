// Gives each pixel of dy to the first of the 2×2 pixels of x that equals y.
struct Args { first: i32, count: i32, size: vec2i, quads: i32 }
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage> y: array<vec4f>;
@group(0) @binding(3) var<storage> dy: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> dx: array<vec4f>;

fn element(i: i32) {
  let at = locate(i / args.quads, args.size);
  var left = dy[i];
  for (var k = 0; k < 4; k++) {
    let j = pixel(at.n, 2 * at.p + vec2(k / 2, k % 2), 2 * args.size) * args.quads + i % args.quads;
    let share = select(vec4f(), left, x[j] == y[i]);
    dx[j] = share;
    left -= share;
  }
}
