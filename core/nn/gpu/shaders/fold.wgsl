// One level of a tree of sums: adds the elements of x that are count apart.
struct Args { first: i32, count: i32, total: i32, offset: i32 }
@group(0) @binding(1) var<storage> x: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> y: array<vec4f>;

fn element(i: i32) {
  var sum = vec4f();
  for (var k = i; k < args.total; k += args.count) { sum += x[k]; }
  y[args.offset + i] = sum;
}
