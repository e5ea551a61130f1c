// What the two backward passes of nn.NormRelu share.
@group(0) @binding(2) var<storage> x: array<vec4f>;
@group(0) @binding(3) var<storage> dy: array<vec4f>;
@group(0) @binding(4) var<storage> sums: array<mat4x4f>;
@group(0) @binding(5) var<storage> params: array<vec4f>;

// The normalised input x̂, and the gradient g that passes the clamp.
struct Gate { normal: vec4f, g: vec4f }

fn gate(i: i32, q: i32) -> Gate {
  let m = moments(sums[q]);
  let normal = (x[i] - m.mean) * m.inverse;
  return Gate(normal, select(vec4f(), dy[i], normal * params[args.scale + q] + params[args.shift + q] > vec4f()));
}
