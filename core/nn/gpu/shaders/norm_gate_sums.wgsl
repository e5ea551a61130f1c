// Σ g and Σ g·x̂, which are the gradients of the shift and of the scale.
fn terms(i: i32, quad: i32) -> mat4x4f {
  let passed = gate(i, quad);
  return mat4x4(passed.g, passed.g * passed.normal, vec4f(), vec4f());
}
