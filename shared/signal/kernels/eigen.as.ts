// The eigendecomposition of a symmetric matrix, by Householder reduction and implicit QL steps
// (Golub & Van Loan, Matrix Computations, 8.3). Matrices are packed rows of doubles.

const MAX_SWEEP_COUNT = 60;

function get(vector: usize, index: i32): f64 {
  return load<f64>(vector + (index << 3));
}

function set(vector: usize, index: i32, value: f64): void {
  store<f64>(vector + (index << 3), value);
}

function rowOf(matrix: usize, size: i32, row: i32): usize {
  return matrix + ((row * size) << 3);
}

/** Over the elements from `first` up to `size`. */
function dot(a: usize, b: usize, first: i32, size: i32): f64 {
  let total = f64x2.splat(0);
  let index = first;
  for (; index + 1 < size; index += 2) {
    total = f64x2.add(total, f64x2.mul(v128.load(a + (index << 3)), v128.load(b + (index << 3))));
  }
  const last = index < size ? get(a, index) * get(b, index) : 0;
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1) + last;
}

/** `target += weight·source`, from `first` up to `size`. */
function addScaled(target: usize, source: usize, weight: f64, first: i32, size: i32): void {
  const weights = f64x2.splat(weight);
  let index = first;
  for (; index + 1 < size; index += 2) {
    const at = index << 3;
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(weights, v128.load(source + at))));
  }
  if (index < size) set(target, index, get(target, index) + weight * get(source, index));
}

/** Destroys `matrix`. Row i of `vectors` belongs to `values[i]`; `beside` is room for `size` doubles. */
export function decompose(matrix: usize, size: i32, values: usize, vectors: usize, beside: usize): void {
  tridiagonalise(matrix, size, beside, values);
  for (let index = 0; index < size; index++) set(values, index, get(matrix, index * size + index));
  gatherReflections(matrix, size, vectors);
  let scale: f64 = 0;
  for (let index = 0; index < size; index++) scale = max(scale, abs(get(values, index)) + abs(get(beside, index)));
  const negligible = f64.EPSILON * scale;
  for (let first = 0; first < size - 1; first++) {
    for (let sweep = 0; sweep < MAX_SWEEP_COUNT && abs(get(beside, first)) > negligible; sweep++) {
      let last = first + 1;
      while (last < size - 1 && abs(get(beside, last)) > negligible) last++;
      sweepOnce(values, beside, vectors, size, first, last);
    }
  }
}

/** The matrix that has these eigenvalues and eigenvectors. */
export function compose(matrix: usize, size: i32, values: usize, vectors: usize): void {
  memory.fill(matrix, 0, (size * size) << 3);
  for (let index = 0; index < size; index++) {
    const vector = rowOf(vectors, size, index);
    for (let row = 0; row < size; row++) {
      addScaled(rowOf(matrix, size, row), vector, get(values, index) * get(vector, row), row, size);
    }
  }
  for (let row = 1; row < size; row++) {
    for (let column = 0; column < row; column++) set(matrix, row * size + column, get(matrix, column * size + row));
  }
}

/**
 * Reflects each row in turn onto the element beside the diagonal, which goes to `beside`.
 * The rest of the row is then replaced by the reflection's vector u, scaled so that the reflection is I − uuᵀ.
 */
function tridiagonalise(matrix: usize, size: i32, beside: usize, q: usize): void {
  set(beside, size - 1, 0);
  for (let first = 1; first < size; first++) {
    const u = rowOf(matrix, size, first - 1);
    const squares = dot(u, u, first, size);
    const norm = copysign(sqrt(squares), get(u, first));
    const scale: f64 = squares < 1e-290 ? 0 : 1 / sqrt(squares + norm * get(u, first));
    set(beside, first - 1, -norm);
    set(u, first, get(u, first) + norm);
    for (let index = first; index < size; index++) set(u, index, scale * get(u, index));

    // With p = Au and q = p − (uᵀp/2)u, the reflected block is A − uqᵀ − quᵀ.
    for (let row = first; row < size; row++) set(q, row, dot(rowOf(matrix, size, row), u, first, size));
    addScaled(q, u, -dot(q, u, first, size) / 2, first, size);
    for (let row = first; row < size; row++) {
      addScaled(rowOf(matrix, size, row), q, -get(u, row), first, size);
      addScaled(rowOf(matrix, size, row), u, -get(q, row), first, size);
    }
  }
}

/** Multiplies the stored reflections together, last first, which keeps the product's corner empty. */
function gatherReflections(reflections: usize, size: i32, product: usize): void {
  memory.fill(product, 0, (size * size) << 3);
  for (let index = 0; index < size; index++) set(product, index * size + index, 1);
  for (let first = size - 1; first > 0; first--) {
    const u = rowOf(reflections, size, first - 1);
    for (let row = first; row < size; row++) {
      const target = rowOf(product, size, row);
      addScaled(target, u, -dot(target, u, first, size), first, size);
    }
  }
}

/** One QL step with Wilkinson's shift on the block from `first` to `last`, as a chain of plane rotations. */
function sweepOnce(diagonal: usize, beside: usize, vectors: usize, size: i32, first: i32, last: i32): void {
  const gap = (get(diagonal, first + 1) - get(diagonal, first)) / (2 * get(beside, first));
  const shift = get(diagonal, first) - get(beside, first) / (gap + copysign(sqrt(gap * gap + 1), gap));
  let carried = get(diagonal, last) - shift;
  let sine: f64 = 1;
  let cosine: f64 = 1;
  let moved: f64 = 0;
  for (let index = last - 1; index >= first; index--) {
    const bulge = sine * get(beside, index);
    const kept = cosine * get(beside, index);
    const radius = sqrt(bulge * bulge + carried * carried);
    set(beside, index + 1, radius);
    sine = radius === 0 ? 0 : bulge / radius;
    cosine = radius === 0 ? 1 : carried / radius;
    const lower = get(diagonal, index + 1) - moved;
    const mixed = (get(diagonal, index) - lower) * sine + 2 * cosine * kept;
    moved = sine * mixed;
    set(diagonal, index + 1, lower + moved);
    carried = cosine * mixed - kept;
    rotate(rowOf(vectors, size, index), rowOf(vectors, size, index + 1), size, cosine, sine);
  }
  set(diagonal, first, get(diagonal, first) - moved);
  set(beside, first, carried);
  set(beside, last, 0);
}

function rotate(upper: usize, lower: usize, size: i32, cosine: f64, sine: f64): void {
  const cosines = f64x2.splat(cosine);
  const sines = f64x2.splat(sine);
  let index = 0;
  for (; index + 1 < size; index += 2) {
    const a = v128.load(upper + (index << 3));
    const b = v128.load(lower + (index << 3));
    v128.store(upper + (index << 3), f64x2.sub(f64x2.mul(cosines, a), f64x2.mul(sines, b)));
    v128.store(lower + (index << 3), f64x2.add(f64x2.mul(sines, a), f64x2.mul(cosines, b)));
  }
  if (index < size) {
    const a = get(upper, index);
    set(upper, index, cosine * a - sine * get(lower, index));
    set(lower, index, sine * a + cosine * get(lower, index));
  }
}
