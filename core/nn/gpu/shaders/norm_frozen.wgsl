// The sums that a batch would have whose moments were the moving averages.
@group(0) @binding(1) var<storage> params: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> sums: array<mat4x4f>;

fn element(q: i32) {
  let mean = params[args.mean + q];
  sums[q] = mat4x4(mean, params[args.variance + q] + mean * mean, vec4f(), vec4f()) * population();
}
