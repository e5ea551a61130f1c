// The gradient of the loss. The first pixel's threads also write each head's loss.
@group(0) @binding(1) var<storage> sums: array<mat4x4f>;
@group(0) @binding(6) var<storage, read_write> losses: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> dy: array<vec4f>;

fn element(i: i32) {
  let q = i % args.quads;
  let m = miss(i, q);
  let s = sums[q];
  let head = heads[q];
  let dice = head.dice * head.logistic;
  let below = s[3] + 1;
  let overlap = (2 * s[2] + 1) / below;
  let absent = (head.positives != vec4f()) & (s[2] == vec4f());
  let rare = 2 * select(dice, vec4f(), absent) * m.p * (overlap * m.p - m.t) - head.positives * head.logistic * m.t;
  dy[i] = head.weight * m.w * (m.slope / (s[0] + 1) + (1 - m.p) * rare / below);
  if i == q { losses[q] = head.weight * (s[1] / (s[0] + 1) + dice * (1 - overlap)); }
}
