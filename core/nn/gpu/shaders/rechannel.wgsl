// Copies pixels, padding their channels with zeros or cutting them short.
struct Args { first: i32, count: i32, inChannels: i32, outChannels: i32 }
@group(0) @binding(1) var<storage> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> y: array<f32>;

fn element(i: i32) {
  for (var c = 0; c < args.outChannels; c++) {
    var v = 0.0;
    if c < args.inChannels { v = x[i * args.inChannels + c]; }
    y[i * args.outChannels + c] = v;
  }
}
