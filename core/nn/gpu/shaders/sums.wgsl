// The first level of four sums for each channel, whose terms the shader
// defines. Elements that are count apart belong to the same quad.
@group(0) @binding(1) var<storage, read_write> parts: array<mat4x4f>;

fn element(i: i32) {
  var sum = mat4x4f();
  for (var k = i; k < args.total; k += args.count) { sum += terms(k, i % args.quads); }
  parts[i] = sum;
}
