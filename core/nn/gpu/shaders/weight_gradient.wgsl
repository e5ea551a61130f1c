// The gradient of a convolution's weights, from one slice of the batch. A
// workgroup has 16 pairs (tap, input quad) by 4 output quads, and walks through
// its slice in cells of 4×4 pixels, staged in workgroup memory.
struct Args {
  first: i32, count: i32,
  size: vec2i, inSize: vec2i, taps: vec2i, stride: vec2i, dilation: vec2i, origin: vec2i,
  inQuads: i32, outQuads: i32, cells: i32, cellsPerSlice: i32,
}
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage> dy: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> parts: array<mat4x4f>; // [slice, pair, output quad]

var<workgroup> inputs: array<vec4f, 256>; // [pixel, pair]
var<workgroup> slopes: array<vec4f, 64>;  // [pixel, output quad]

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let t = i32(thread);
  let pairs = args.taps.x * args.taps.y * args.inQuads;
  let block = locate(args.first + i32(id.x), vec2((pairs + 15) / 16, (args.outQuads + 3) / 4));
  let slice = block.n;
  let pair = 16 * block.p.x + (t & 15); // the one that this thread stages
  let number = pair / args.inQuads;
  let reach = vec2(number / args.taps.y, number % args.taps.y) * args.dilation + args.origin;
  let outQuad = 4 * block.p.y + (t & 3);

  var sum = mat4x4f();
  for (var i = slice * args.cellsPerSlice; i < min(args.cells, (slice + 1) * args.cellsPerSlice); i++) {
    let cell = locate(i, (args.size + 3) / 4);
    for (var j = 0; j < 4; j++) {
      let p = (4 * cell.p + vec2(j, t >> 4)) * args.stride + reach;
      var v = vec4f();
      if pair < pairs && all(p >= vec2i()) && all(p < args.inSize) {
        v = x[pixel(cell.n, p, args.inSize) * args.inQuads + pair % args.inQuads];
      }
      inputs[64 * j + t] = v;
    }
    let p = 4 * cell.p + vec2(t >> 4, (t >> 2) & 3);
    var slope = vec4f();
    if outQuad < args.outQuads && all(p < args.size) {
      slope = dy[pixel(cell.n, p, args.size) * args.outQuads + outQuad];
    }
    slopes[t] = slope;
    workgroupBarrier();
    for (var k = 0; k < 16; k++) {
      let v = inputs[16 * k + (t >> 2)];
      let d = slopes[4 * k + (t & 3)];
      sum += mat4x4(d * v.x, d * v.y, d * v.z, d * v.w);
    }
    workgroupBarrier();
  }
  let own = 16 * block.p.x + (t >> 2);
  if own < pairs && outQuad < args.outQuads {
    parts[(slice * pairs + own) * args.outQuads + outQuad] = sum;
  }
}
