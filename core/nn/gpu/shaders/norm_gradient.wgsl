// dx = scale/σ · (g − ⟨g⟩ − x̂·⟨g·x̂⟩), as in Ioffe and Szegedy, section 3.
@group(0) @binding(1) var<storage> gateSums: array<mat4x4f>;
@group(0) @binding(6) var<storage, read_write> gradients: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> dx: array<vec4f>;

fn element(i: i32) {
  let q = i % args.quads;
  let passed = gate(i, q);
  let s = gateSums[q];
  let throughMoments = select(vec4f(), (s[0] + passed.normal * s[1]) / population(), args.momentum > 0);
  dx[i] = params[args.scale + q] * moments(sums[q]).inverse * (passed.g - throughMoments);
  if i == q {
    gradients[args.shift + q] = s[0];
    gradients[args.scale + q] = s[1];
  }
}
