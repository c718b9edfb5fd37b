//! The pairs under `min_split` and under `leak_below`, listed between *cells* of rows.
//!
//! Many readings of one station would fill any list with their pairs. So the copies of a row form
//! one cell, and only its first row, the *leader*, is measured. If the pairs are still too many, a
//! cell takes in the rows around its leader, and the list then only approximates their pairs.

use super::tuning;
use crate::control::Control;
use crate::error::{Result, ensure_memory};
use crate::graph::Edge;
use crate::max_split::{Blocks, shorter_than};
use crate::partition::members;
use crate::space::near::{self, Neighbours};
use crate::space::{Distances, RowView, Space};

/// Cells of rows, and the near pairs of their leaders.
#[derive(Clone)]
pub(super) struct CellGraph {
    pub cells: Blocks,
    pub leaders: Vec<u32>,
    /// Pairs of cells, ascending, and each once.
    pub pairs: Vec<Edge>,
}

impl CellGraph {
    /// Whether a `row` is the leader of its cell.
    pub fn leads(&self, row: usize) -> bool {
        self.leaders[self.cells.of_row[row] as usize] as usize == row
    }

    /// Cells that are just wide enough to have few pairs nearer than `below`.
    fn coarse(space: &Space, copies: &Blocks, below: f64, control: &Control) -> Result<Self> {
        let view = RowView::new(space, copies.firsts(), control)?.nested(control)?;
        let [first_share, growth] = tuning::CELL_RADIUS;
        let mut share = first_share;
        let mut length = 1;
        loop {
            let (cell_of_site, leaders) = cluster(&view, share * below, length, control)?;
            let most = most_coarse_pairs(leaders.len(), control);
            if let Some(pairs) = near::close_pairs(space, &leaders, below, most, control)? {
                let mut cell_of_copies = vec![0; copies.count];
                for (&row, cell) in view.rows.iter().zip(cell_of_site) {
                    cell_of_copies[copies.of_row[row as usize] as usize] = cell;
                }
                let cells = Blocks { of_row: copies.spread(&cell_of_copies), count: leaders.len() };
                return Ok(Self { cells, leaders, pairs });
            }
            // In many dimensions, even a radius of `below` may merge too few rows.
            if share * growth < 1.0 { share *= growth } else { length *= 2 }
        }
    }

    /// The exact graph of the pairs nearer than `below`, with each cell of copies divided by the
    /// `kinds` of its rows. There is none if that takes more than the `most` pairs.
    pub fn subdivided(
        &self,
        kinds: &[u32],
        below: f64,
        most: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        let listed = shorter_than(&self.pairs, below);
        let cells = self.cells.subdivided(kinds, control)?;
        let leaders = cells.firsts();
        if cells.count == self.cells.count {
            return Ok(Some(Self { cells, leaders, pairs: listed.to_vec() }));
        }
        let wholes: Vec<u32> = leaders.iter().map(|&row| self.cells.of_row[row as usize]).collect();
        let pieces = members(&wholes, control)?;
        let within = (0..pieces.len() as u32).map(|cell| Edge::new(cell, cell, 0.0));
        let all = within.filter(|_| below > 0.0).chain(listed.iter().copied());
        let sides = |pair: Edge| [pair.low, pair.high].map(|cell| &pieces[cell as usize]);
        let count = |pair: Edge| match sides(pair).map(Vec::len) {
            [count, _] if pair.low == pair.high => count * (count - 1) / 2,
            [first, second] => first * second,
        };
        let count: usize = all.clone().map(count).sum();
        if count > most {
            return Ok(None);
        }
        ensure_memory(100 * count as u128, "keeping near pairs together")?;
        let mut pairs = Vec::with_capacity(count);
        control.each(all, |pair| {
            let [firsts, seconds] = sides(pair);
            for (position, &a) in firsts.iter().enumerate() {
                let partners = if pair.low == pair.high { &seconds[..position] } else { seconds };
                pairs.extend(partners.iter().map(|&b| Edge::new(a, b, pair.weight)));
            }
        })?;
        Ok(Some(Self { cells, leaders, pairs }))
    }
}

fn most_coarse_pairs(cells: usize, control: &Control) -> usize {
    tuning::COARSE_PAIRS.get(control) + tuning::COARSE_PAIRS_PER_CELL.get(control) * cells
}

/// Each site's cell, and the row that leads each cell.
///
/// A site joins the nearest of the latest leaders within a `radius`, or else leads a new cell. Only
/// one site in so many, the `length`, may do that; the others join the nearest at any distance.
fn cluster(
    view: &RowView,
    radius: f64,
    length: usize,
    control: &Control,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let limit = view.threshold(radius.next_down());
    let mut leaders: Vec<u32> = Vec::new();
    let mut cell_of_site = Vec::with_capacity(view.len());
    for site in 0..view.len() as u32 {
        control.tick((site as usize) << 8 | 255)?;
        let open = leaders.len().saturating_sub(tuning::OPEN_CELLS)..leaders.len();
        let keyed = open.map(|cell| (view.key(leaders[cell], site), cell));
        match keyed.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((key, cell)) if key <= limit.far || !(site as usize).is_multiple_of(length) => {
                cell_of_site.push(cell as u32);
            }
            _ => {
                cell_of_site.push(leaders.len() as u32);
                leaders.push(site);
            }
        }
    }
    Ok((cell_of_site, view.rows_of(&leaders)))
}

/// The cell graphs of one call, which are made when they are first needed. One search serves both
/// thresholds where it can.
pub(super) struct NearCells<'a> {
    space: &'a Space<'a>,
    tree: &'a [Edge],
    /// The larger of the distances below which pairs may be asked for.
    reach: f64,
    copies: Option<Blocks>,
    /// Each distance that was searched for, and its graph unless it has too many pairs.
    searched: Vec<(f64, Option<CellGraph>)>,
}

impl<'a> NearCells<'a> {
    /// For a `space` with this spanning `tree`.
    pub fn new(space: &'a Space, tree: &'a [Edge], reach: f64) -> Self {
        Self { space, tree, reach, copies: None, searched: Vec::new() }
    }

    /// The sets of identical rows. The tree links them, since they are 0 apart.
    pub fn copies(&mut self, control: &Control) -> Result<&Blocks> {
        let Self { space, tree, .. } = *self;
        if self.copies.is_none() {
            let touching = shorter_than(tree, 0.0_f64.next_up());
            let links = control.tabulate(touching.len(), 16 * space.cost(), |index| {
                Some(touching[index])
                    .filter(|pair| space.are_copies(pair.low as usize, pair.high as usize))
            })?;
            let links: Vec<Edge> = links.into_iter().flatten().collect();
            self.copies = Some(Blocks::linked(space.rows(), [&links[..]], control)?);
        }
        Ok(self.copies.as_ref().expect("they have just been found"))
    }

    /// The cells of copies, with all their pairs nearer than `below` and maybe more. There is no
    /// graph if those pairs are too many.
    pub fn exact(&mut self, below: f64, control: &Control) -> Result<Option<&CellGraph>> {
        for reach in [self.reach, below] {
            if self.known(below).is_none() && self.searched.iter().all(|known| known.0 != reach) {
                let cells = self.copies(control)?.clone();
                let leaders = cells.firsts();
                let most = self.most(control);
                let pairs = near::close_pairs(self.space, &leaders, reach, most, control)?;
                self.searched.push((reach, pairs.map(|pairs| CellGraph { cells, leaders, pairs })));
            }
        }
        Ok(self.known(below))
    }

    /// The same, if it has been made already.
    pub fn known(&self, below: f64) -> Option<&CellGraph> {
        self.searched.iter().filter(|known| known.0 >= below).find_map(|known| known.1.as_ref())
    }

    /// Wider cells, with the pairs of their leaders that are nearer than `below`.
    pub fn coarse(&mut self, below: f64, control: &Control) -> Result<CellGraph> {
        CellGraph::coarse(self.space, self.copies(control)?, below, control)
    }

    /// The most pairs in an exact graph.
    pub fn most(&self, control: &Control) -> usize {
        match self.space.axes() {
            // The runs of a column are found without pairs, and coarse cells lose little there.
            Some(1) if !control.needs_proof() => most_coarse_pairs(self.space.rows(), control),
            _ => near::most_close_pairs(self.space.rows(), control),
        }
    }
}

/// The edges between the `vertices` of cells that stand for some `pairs` of cells, and each cell's
/// partners in those pairs. `amounts` says how much each cell counts.
pub(super) fn weighted_edges(
    vertices: &Blocks,
    pairs: impl Iterator<Item = Edge> + Clone,
    amounts: &[f64],
    control: &Control,
) -> Result<(Vec<[u32; 3]>, Neighbours)> {
    let partners = Neighbours::of_pairs(amounts.len(), pairs.clone(), control)?;
    let unit = tuning::PAIR_WEIGHT * amounts.len() as f64 / amounts.iter().sum::<f64>().max(1.0);
    // A cell with few pairs is cheap to keep whole, so its pairs are the first to be merged.
    let share = |cell: u32| {
        let weight = unit * amounts[cell as usize] / partners.of(cell).len() as f64;
        (weight as u32).min(u32::from(u16::MAX))
    };
    let edge = |pair: Edge| {
        let [a, b] = vertices.between(&pair)?;
        Some([a, b, 1 + share(pair.low) + share(pair.high)])
    };
    let mut edges = Vec::new();
    control.each(pairs, |pair| edges.extend(edge(pair)))?;
    Ok((edges, partners))
}
