import { mean } from "../../core/numbers.ts";
import { productsOf } from "../products.ts";
import { scaled, standardScaler, unitScaler } from "../scaler.ts";
import type { Table } from "../table.ts";

const NEIGHBOUR_COUNT = 5;

type Edge = { readonly from: number; readonly to: number; readonly squaredDistance: number };

/**
 * How badly each column follows the neighbourhoods of the rows, without labels: lower is better, and a constant column
 * is infinite. Columns are standardised first.
 * @see He, Cai & Niyogi (2005), Advances in Neural Information Processing Systems 18.
 */
export function laplacianScores(table: Table): { scores: Float64Array; kernelWidth: number } {
  const standardised = scaled(table, standardScaler(table));
  const { values, rowCount, columnCount } = standardised;
  const edges = neighbourEdges(standardised);
  const kernelWidth = mean(edges.map(({ squaredDistance }) => squaredDistance));
  const degrees = new Float64Array(rowCount);
  const roughness = new Float64Array(columnCount);
  for (const { from, to, squaredDistance } of edges) {
    const weight = kernelWidth > 0 ? Math.exp(-squaredDistance / kernelWidth) : 1;
    degrees[from] += weight;
    degrees[to] += weight;
    for (let column = 0; column < columnCount; column++) {
      const step = values[from * columnCount + column] - values[to * columnCount + column];
      roughness[column] += weight * step * step;
    }
  }
  const scores = roughness.map((rough, column) => {
    let [degree, total, squares] = [0, 0, 0];
    for (let row = 0; row < rowCount; row++) {
      const value = values[row * columnCount + column];
      degree += degrees[row];
      total += degrees[row] * value;
      squares += degrees[row] * value * value;
    }
    const spread = squares - (total * total) / degree;
    return spread > 1e-12 ? rough / spread : Infinity;
  });
  return { scores, kernelWidth };
}

/** Each pair once, where either row is among the other's nearest. */
function neighbourEdges(table: Table): Edge[] {
  const { rowCount } = table;
  const products = productsOf(table, unitScaler(table.columnCount));
  const { squares } = products;
  const edges = new Map<number, Edge>();
  for (let from = 0; from < rowCount; from++) {
    const cross = products.times(products.row(from));
    const nearest: Edge[] = [];
    let limit = Infinity;
    for (let to = 0; to < rowCount; to++) {
      const squaredDistance = Math.max(0, squares[from] + squares[to] - 2 * cross[to]);
      if (to === from || squaredDistance >= limit) continue;
      let place = Math.min(nearest.length, NEIGHBOUR_COUNT - 1);
      for (; place > 0 && nearest[place - 1].squaredDistance > squaredDistance; place--)
        nearest[place] = nearest[place - 1];
      nearest[place] = { from, to, squaredDistance };
      if (nearest.length === NEIGHBOUR_COUNT) limit = nearest[NEIGHBOUR_COUNT - 1].squaredDistance;
    }
    for (const edge of nearest) edges.set(Math.min(from, edge.to) * rowCount + Math.max(from, edge.to), edge);
  }
  return [...edges.values()];
}
