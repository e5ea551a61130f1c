// Σ x and Σ x².
@group(0) @binding(2) var<storage> x: array<vec4f>;

fn terms(i: i32, quad: i32) -> mat4x4f {
  let v = x[i];
  return mat4x4(v, v * v, vec4f(), vec4f());
}
