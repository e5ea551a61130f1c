// A convolution as a matrix product whose left factor is gathered on the fly.
// A workgroup makes a tile of pixels by a block of channels. It walks through
// the pairs (tap, input quad) four at a time, staged in workgroup memory, and
// each thread keeps four pixels by two quads in registers.
//
// The host defines:
//   columns     2 or 4 threads side by side, for blocks of 16 or 32 channels
//   transposed  whether the weights lead from their output to their input

struct Args {
  first: i32, count: i32,
  // Pairs are (y, x). Tap t of position p reads x at p·stride + t·dilation + origin,
  // and has the weights of the kernel's tap number firstTap + t·tapStep.
  size: vec2i, inSize: vec2i, taps: vec2i, stride: vec2i, dilation: vec2i, origin: vec2i, tapStep: vec2i,
  // Position p is stored in a square of spread² pixels from p·outStep + outOrigin.
  outSize: vec2i, outStep: vec2i, outOrigin: vec2i,
  firstTap: i32, spread: i32, inQuads: i32, outQuads: i32,
  weights: i32, bias: i32, // offsets in params; no bias if negative
  relu: i32, add: i32,
}
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage> params: array<vec4f>;
@group(0) @binding(3) var<storage> addend: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> y: array<vec4f>;

const rows = 64 / columns;
const tile = vec2(rows / 2, 8);
const quads = 2 * columns;
const pitch = 4 * rows + 2; // The 2 puts one store's four quads in different banks.
var<workgroup> pixels: array<vec4f, 4 * pitch>;  // [pair, pixel]
var<workgroup> weights: array<vec4f, 16 * quads>; // [pair, input channel, output quad]

// Row r of the 4×4 weights between two quads.
fn weightRow(tap: i32, inQuad: i32, outQuad: i32, r: i32) -> vec4f {
  if transposed {
    let at = args.weights + 4 * ((tap * args.outQuads + outQuad) * args.inQuads + inQuad);
    return vec4(params[at][r], params[at + 1][r], params[at + 2][r], params[at + 3][r]);
  }
  return params[args.weights + 4 * ((tap * args.inQuads + inQuad) * args.outQuads + outQuad) + r];
}

// Thread t's share of staging four pairs: zeros beyond the edges and the last pair.
fn stage(t: i32, pair: i32, n: i32, corner: vec2i, firstQuad: i32) {
  let number = pair / args.inQuads;
  let quad = pair % args.inQuads;
  let tap = vec2(number / args.taps.y, number % args.taps.y);
  let real = tap.x < args.taps.x;

  var p = (corner + vec2(t >> 5, (t >> 2) & 7)) * args.stride + tap * args.dilation + args.origin;
  let inside = real && p.y >= 0 && p.y < args.inSize.y;
  for (var j = 0; j < rows / 4; j++) {
    var v = vec4f();
    if inside && p.x >= 0 && p.x < args.inSize.x {
      v = x[pixel(n, p, args.inSize) * args.inQuads + quad];
    }
    pixels[(t & 3) * pitch + (t >> 2) + 16 * j] = v;
    p.x += 2 * args.stride.x;
  }

  let r = (t >> 2) & 3;
  for (var j = 0; j < quads / 4; j++) {
    let q = (t >> 4) + 4 * j;
    var v = vec4f();
    if real && firstQuad + q < args.outQuads {
      v = weightRow(args.firstTap + dot(tap, args.tapStep), quad, firstQuad + q, r);
    }
    weights[((t & 3) * 4 + r) * quads + q] = v;
  }
}

fn staged(at: i32) -> mat4x4f {
  return mat4x4(weights[at], weights[at + quads], weights[at + 2 * quads], weights[at + 3 * quads]);
}

// sum + w·v, in the order that makes every operation a fused multiply-add.
fn madd(sum: vec4f, w: mat4x4f, v: vec4f) -> vec4f {
  return sum + w[0] * v.x + w[1] * v.y + w[2] * v.z + w[3] * v.w;
}

fn maddAll(sum: mat4x4f, w: mat4x4f, v: mat4x4f) -> mat4x4f {
  return mat4x4(madd(sum[0], w, v[0]), madd(sum[1], w, v[1]), madd(sum[2], w, v[2]), madd(sum[3], w, v[3]));
}

fn finish(sum: vec4f, n: i32, p: vec2i, quad: i32) {
  if any(p >= args.size) || quad >= args.outQuads { return; }
  var v = sum;
  if args.bias >= 0 { v += params[args.bias + quad]; }
  if args.relu != 0 { v = max(v, vec4f()); }
  for (var i = 0; i < args.spread * args.spread; i++) {
    let at = pixel(n, p * args.outStep + args.outOrigin + vec2(i >> 1, i & 1), args.outSize) * args.outQuads + quad;
    if args.add != 0 { y[at] = v + addend[at]; } else { y[at] = v; }
  }
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let t = i32(thread);
  let group = args.first + i32(id.x);
  let blocks = (args.outQuads + quads - 1) / quads;
  let place = locate(group / blocks, (args.size + tile - 1) / tile);
  let corner = place.p * tile;
  let firstQuad = group % blocks * quads;
  let row = t / columns;
  let column = t % columns;

  var left = mat4x4f();
  var right = mat4x4f();
  for (var pair = 0; pair < args.taps.x * args.taps.y * args.inQuads; pair += 4) {
    stage(t, pair + (t & 3), place.n, corner, firstQuad);
    workgroupBarrier();
    for (var k = 0; k < 4; k++) {
      let at = k * pitch + row;
      let v = mat4x4(pixels[at], pixels[at + rows], pixels[at + 2 * rows], pixels[at + 3 * rows]);
      left = maddAll(left, staged(4 * k * quads + column), v);
      right = maddAll(right, staged(4 * k * quads + column + columns), v);
    }
    workgroupBarrier();
  }

  // The sums rotate through the first column, since a variable index would move them out of registers.
  for (var j = 0; j < 4; j++) {
    let p = corner + vec2((row + j * rows) >> 3, row & 7);
    finish(left[0], place.n, p, firstQuad + column);
    finish(right[0], place.n, p, firstQuad + column + columns);
    left = mat4x4(left[1], left[2], left[3], left[0]);
    right = mat4x4(right[1], right[2], right[3], right[0]);
  }
}
