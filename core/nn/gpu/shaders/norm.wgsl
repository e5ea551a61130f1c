// What the four passes of nn.NormRelu share.
struct Args {
  first: i32, count: i32, total: i32, quads: i32,
  scale: i32, shift: i32, mean: i32, variance: i32, // offsets in params
  epsilon: f32, momentum: f32, // momentum is 0 if the moments are frozen
}

struct Moments { mean: vec4f, variance: vec4f, inverse: vec4f } // inverse is 1/σ

fn population() -> f32 { return f32(args.total / args.quads); }

fn moments(sums: mat4x4f) -> Moments {
  let mean = sums[0] / population();
  let variance = max(vec4f(), sums[1] / population() - mean * mean);
  return Moments(mean, variance, inverseSqrt(variance + args.epsilon));
}
