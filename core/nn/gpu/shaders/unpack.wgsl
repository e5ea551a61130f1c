// Turns signed bytes into numbers, and pads their channels with zeros.
struct Args { first: i32, count: i32, channels: i32, quads: i32, scale: f32 }
@group(0) @binding(1) var<storage> x: array<i32>;
@group(0) @binding(2) var<storage, read_write> y: array<vec4f>;

fn number(pixel: i32, channel: i32) -> f32 {
  if channel >= args.channels { return 0.0; }
  let at = pixel * args.channels + channel;
  return f32((x[at >> 2] << u32(24 - 8 * (at & 3))) >> 24) * args.scale;
}

fn element(i: i32) {
  let p = i / args.quads;
  let c = 4 * (i % args.quads);
  y[i] = vec4(number(p, c), number(p, c + 1), number(p, c + 2), number(p, c + 3));
}
