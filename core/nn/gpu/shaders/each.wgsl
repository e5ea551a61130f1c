// Calls element once for each number below args.count.
@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = 128 * args.first + i32(id.x);
  if i < args.count { element(i); }
}
