// Normalises and clamps. The first pixel's threads also update the moving averages.
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage> sums: array<mat4x4f>;
@group(0) @binding(3) var<storage, read_write> params: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> y: array<vec4f>;

fn element(i: i32) {
  let q = i % args.quads;
  let m = moments(sums[q]);
  y[i] = max(vec4f(), (x[i] - m.mean) * m.inverse * params[args.scale + q] + params[args.shift + q]);
  if i == q {
    params[args.mean + q] += args.momentum * (m.mean - params[args.mean + q]);
    params[args.variance + q] += args.momentum * (m.variance - params[args.variance + q]);
  }
}
