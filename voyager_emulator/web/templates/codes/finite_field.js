// Arithmetic in GF(q), and Gaussian elimination.
{
  const { InputError, range, toDigits, fromDigits } = Voyager.codes;

  class FiniteField {
    constructor(size) {
      const prime = range(size + 1).find((factor) => factor > 1 && size % factor === 0);
      const degree = Math.round(Math.log(size) / Math.log(prime));
      if (prime ** degree !== size) {
        throw new InputError(
          `There is no field of size ${size}. Counting modulo ${size}, ${prime} × ${size / prime} = 0, so you could ` +
            `not divide by ${prime}. The size of a field is a prime or a power of one: 2, 3, 4, 5, 7, 8, 9, 11, …`,
        );
      }
      // A digit stands for a polynomial, whose coefficients are its own digits in base `prime`.
      const coefficients = range(size).map((digit) => toDigits(digit, degree, prime));
      const plus = (a, b, times = 1) =>
        fromDigits(
          a.map((each, i) => (each + times * b[i]) % prime),
          prime,
        );
      const table = (entry) => new Uint8Array(size * size).map((_, i) => entry(Math.floor(i / size), i % size));

      // Try each rule for x^degree, until the powers of x run through every digit but 0.
      for (const overflow of coefficients.slice(1)) {
        const timesX = coefficients.map(([top, ...rest]) => plus([...rest, 0], overflow, top));
        this.powers = [1];
        while (this.powers.length < size - 1) this.powers.push(timesX[this.powers.at(-1)]);
        if (new Set(this.powers).size === size - 1 && timesX[this.powers.at(-1)] === 1) break;
      }
      const logarithms = range(size).map((digit) => this.powers.indexOf(digit));
      this.size = size;
      this.sums = table((a, b) => (prime === 2 ? a ^ b : plus(coefficients[a], coefficients[b])));
      this.products = table((a, b) => a && b && this.power(logarithms[a] + logarithms[b]));
      this.negatives = range(size).map((digit) => this.multiply(digit, prime - 1));
      this.inverses = logarithms.map((logarithm) => this.power(size - 1 - logarithm));
    }

    add(a, b) {
      return this.sums[a * this.size + b];
    }
    subtract(a, b) {
      return this.add(a, this.negatives[b]);
    }
    multiply(a, b) {
      return this.products[a * this.size + b];
    }
    divide(a, b) {
      return this.multiply(a, this.inverses[b]);
    }
    power(exponent) {
      return this.powers[exponent % (this.size - 1)];
    }

    /** Add `times` times `row` to `word`, in place. */
    addRow(word, row, times) {
      for (let i = 0; times && i < row.length; i++) word[i] = this.add(word[i], this.multiply(times, row[i]));
      return word;
    }

    /** A word times a matrix: the sum of the rows, each taken as often as its digit says. */
    dot(word, rows) {
      const total = new Array(rows[0].length).fill(0);
      for (let i = 0; i < rows.length; i++) this.addRow(total, rows[i], word[i]);
      return total;
    }

    /** The reduced row echelon form without its zero rows, and the columns of its leading ones. */
    rowReduce(matrix) {
      const rows = matrix.map((row) => [...row]);
      const pivots = [];
      for (const column of range(rows[0].length)) {
        const top = pivots.length;
        const found = rows.findIndex((row, i) => i >= top && row[column]);
        if (found < 0) continue;
        const pivotRow = rows[found].map((digit) => this.divide(digit, rows[found][column]));
        rows[found] = rows[top];
        for (const row of new Set(rows)) this.addRow(row, pivotRow, this.negatives[row[column]]);
        rows[top] = pivotRow;
        pivots.push(column);
      }
      return { rows: rows.slice(0, pivots.length), pivots };
    }

    /** A basis of the words whose dot product with every row is 0. */
    nullSpace(matrix) {
      const { rows, pivots } = this.rowReduce(matrix);
      const columns = range(matrix[0].length);
      return columns
        .filter((free) => !pivots.includes(free))
        .map((free) =>
          columns.map((column) =>
            pivots.includes(column) ? this.negatives[rows[pivots.indexOf(column)][free]] : +(column === free),
          ),
        );
    }
  }

  const fields = {};
  Voyager.codes.finiteField = (size) => (fields[size] ??= new FiniteField(size));
}
