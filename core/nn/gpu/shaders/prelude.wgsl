// What every shader starts with. Its Args begin with first, the number of the
// dispatch's first workgroup, and count, the number of threads that have work.
@group(0) @binding(0) var<uniform> args: Args;

// A Place is pixel p, as (y, x), of picture n.
struct Place { n: i32, p: vec2i }

fn pixel(n: i32, p: vec2i, size: vec2i) -> i32 {
  return (n * size.x + p.x) * size.y + p.y;
}

// The inverse of pixel.
fn locate(i: i32, size: vec2i) -> Place {
  let row = i / size.y;
  return Place(row / size.x, vec2(row % size.x, i % size.y));
}
