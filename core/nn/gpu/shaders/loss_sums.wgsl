// Σ w, Σ w·loss, Σ w·p·t and Σ w·(p² + t²).
fn terms(i: i32, quad: i32) -> mat4x4f {
  let m = miss(i, quad);
  return mat4x4(m.w, m.w * m.loss, m.w * m.p * m.t, m.w * (m.p * m.p + m.t * m.t));
}
