// One step of AdamW on all parameters. Those that decay come first.
struct Args { first: i32, count: i32, decaying: i32 }
struct Settings { rate: f32, unbias: f32, keep: f32, beta1: f32, beta2: f32, epsilon: f32 }
@group(0) @binding(1) var<storage> settings: Settings;
@group(0) @binding(2) var<storage> gradients: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> params: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> momentum: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> second_moment: array<vec4f>;

fn element(i: i32) {
  let g = gradients[i];
  let m = settings.beta1 * momentum[i] + (1 - settings.beta1) * g;
  let e = settings.beta2 * second_moment[i] + (1 - settings.beta2) * g * g;
  momentum[i] = m;
  second_moment[i] = e;
  // The padding has no gradient, and must stay zero even if epsilon is.
  let step = settings.rate * m / max(sqrt(e * settings.unbias) + settings.epsilon, vec4(1e-30));
  params[i] = select(1, settings.keep, i < args.decaying) * params[i] - step;
}
