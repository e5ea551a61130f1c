// What the two passes of the loss share. nn.Head has the formulas.
struct Args { first: i32, count: i32, total: i32, quads: i32, knee: f32 }
struct Head { logistic: vec4f, dice: vec4f, weight: vec4f, positives: vec4f }
@group(0) @binding(2) var<storage> y: array<vec4f>;
@group(0) @binding(3) var<storage> truth: array<vec4f>;
@group(0) @binding(4) var<storage> weight: array<vec4f>;
@group(0) @binding(5) var<storage> heads: array<Head>;

// One quad of one pixel. For a logistic head, loss is the cross-entropy; for
// any other it is Huber's, and p is of no use. slope is the derivative of loss.
struct Miss { w: vec4f, t: vec4f, p: vec4f, loss: vec4f, slope: vec4f }

fn miss(i: i32, quad: i32) -> Miss {
  let z = y[i];
  let w = weight[i];
  let t = select(truth[i], vec4f(), w == vec4f()); // A target without weight may be anything.
  let e = exp(-abs(z));
  let p = select(e, vec4(1.0), z > vec4f()) / (1 + e);
  let entropy = max(z, vec4f()) + log(1 + e) - t * z;
  let slope = clamp((z - t) / args.knee, vec4(-1.0), vec4(1.0));
  let logistic = heads[quad].logistic != vec4f();
  return Miss(w, t, p, select(slope * (z - t - slope * args.knee / 2), entropy, logistic), select(slope, p - t, logistic));
}
