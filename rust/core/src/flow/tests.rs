//! Every solver against the enumeration of all cuts, on small networks with ties and empty arcs.

use fastrand::Rng;

use super::*;
use crate::control::Workers;
use crate::graph::EdgeWeights;

/// Edges that may be parallel, each with its capacity forwards and backwards.
pub(super) struct SmallNetwork {
    pub vertices: usize,
    edges: Vec<([u32; 2], [i64; 2])>,
}

impl SmallNetwork {
    pub fn random(rng: &mut Rng, is_directed: bool) -> Self {
        let (vertices, most) = (rng.u32(2..=9), [1, 3, 20][rng.usize(..3)]);
        let edge = |rng: &mut Rng| {
            let (tail, forwards) = (rng.u32(..vertices), rng.i64(0..=most));
            let backwards = if is_directed { rng.i64(-most..=most).max(0) } else { forwards };
            ([tail, (tail + rng.u32(1..vertices)) % vertices], [forwards, backwards])
        };
        let edges = (0..rng.u32(..3 * vertices)).map(|_| edge(rng)).collect();
        Self { vertices: vertices as usize, edges }
    }

    /// A number up to `most` for each vertex. Few or many of them are zero.
    pub fn amounts(&self, rng: &mut Rng, most: i64) -> Vec<i64> {
        let zeros = rng.u8(..4);
        (0..self.vertices).map(|_| rng.i64(0..=most) * i64::from(rng.u8(..4) >= zeros)).collect()
    }

    pub fn excess(&self, rng: &mut Rng) -> Vec<i64> {
        let most = [2, 8, 40][rng.usize(..3)];
        let amounts = self.amounts(rng, most);
        amounts.into_iter().map(|amount| if rng.bool() { amount } else { -amount }).collect()
    }

    pub fn network<C: Capacity>(&self, control: &Control) -> Result<Network<C>> {
        let converted =
            |&(ends, both): &(_, [i64; 2])| (ends, both.map(|c| C::from_whole(c.into())));
        Network::new(self.vertices, self.edges.iter().map(converted), control)
    }

    /// The ends and the weights of the same network as a directed [`Graph`].
    fn arcs(&self) -> (Vec<[i64; 2]>, Vec<u64>) {
        let both = |&([a, b], [out, back]): &([u32; 2], [i64; 2])| {
            [([a.into(), b.into()], out as u64), ([b.into(), a.into()], back as u64)]
        };
        self.edges.iter().flat_map(both).unzip()
    }

    /// The value of the cut whose source side is the bits of `side`.
    fn value(&self, side: u32, excess: &[i64]) -> i64 {
        let holds = |vertex: u32| side >> vertex & 1 == 1;
        let crossing = self.edges.iter().filter(|([a, b], _)| holds(*a) != holds(*b));
        let arcs: i64 = crossing.map(|([_, b], both)| both[usize::from(holds(*b))]).sum();
        let terminal = |(vertex, &amount): (u32, &i64)| match holds(vertex) {
            true => (-amount).max(0),
            false => amount.max(0),
        };
        arcs + (0..).zip(excess).map(terminal).sum::<i64>()
    }

    /// The value of a minimum cut, and the smallest source side of any.
    pub fn minimum(&self, excess: &[i64]) -> (i64, u32) {
        let cuts = (0..1_u32 << self.vertices).map(|side| (self.value(side, excess), side));
        cuts.min_by_key(|&(value, side)| (value, side.count_ones())).unwrap()
    }

    /// Checks that a `residual` network and the excess that is `left` come from a flow in this one:
    /// no arc is overfull, and each vertex has lost just what it has sent.
    pub fn assert_conserved(&self, excess: &[i64], residual: &Network<i64>, left: &[i64]) {
        let mut pairs = vec![vec![0; self.vertices]; self.vertices];
        let mut expected = excess.to_vec();
        for &([a, b], [out, back]) in &self.edges {
            pairs[a.min(b) as usize][a.max(b) as usize] += out + back;
            expected[a as usize] -= out;
            expected[b as usize] -= back;
        }
        for tail in 0..self.vertices {
            for arc in residual.leaving(tail) {
                let head = arc.head as usize;
                assert!(arc.capacity >= 0);
                assert_eq!(residual.arcs()[arc.reverse as usize].head as usize, tail);
                pairs[tail.min(head)][tail.max(head)] -= arc.capacity;
                expected[tail] += arc.capacity;
            }
        }
        assert!(pairs.iter().flatten().all(|&lost| lost == 0));
        assert_eq!(left, expected);
    }
}

/// The vertices, as bits, that are on the source side at one `step`.
pub(super) fn source_side(entries: &[u32], step: usize) -> u32 {
    entries.iter().rev().fold(0, |side, &entry| side << 1 | u32::from(entry as usize <= step))
}

/// Runs a `check` for many seeds, on one thread and on two, with usual and with lowered cutoffs.
pub(super) fn for_each_seed(check: fn(&mut Rng, &Control) -> Result<()>) {
    let workers = Workers::new(2);
    for seed in 0..600 {
        let control =
            Control::default().with_lowered_cutoffs([None, Some(0), Some(seed)][seed as usize % 3]);
        let control = if seed % 4 == 0 { control.with_workers(&workers) } else { control };
        println!("seed {seed}");
        check(&mut Rng::with_seed(seed), &control).unwrap();
    }
}

#[test]
fn search_trees_find_both_smallest_sides_or_leave_a_valid_flow() {
    for_each_seed(|rng, control| {
        let small = SmallNetwork::random(rng, true);
        let excess = small.excess(rng);
        let (mut network, mut left) = (small.network::<i64>(control)?, excess.clone());
        let limit = if rng.bool() { usize::MAX } else { rng.usize(..40) };
        let is_over = |work: usize, _| work > limit;
        let sides =
            search_trees::send_flow(&mut network, &mut left, rng.usize(..5), &is_over, control)?;
        small.assert_conserved(&excess, &network, &left);
        let Some(sides) = sides else {
            assert!(limit < usize::MAX);
            return Ok(());
        };
        let marked =
            |mark| sides.iter().rev().fold(0, |set, &side| set << 1 | u32::from(side == mark));
        let (least, smallest) = small.minimum(&excess);
        let all = (1 << small.vertices) - 1;
        let minima = (0..=all).filter(|&side| small.value(side, &excess) == least);
        assert_eq!(marked(1), smallest);
        assert_eq!(marked(-1), minima.fold(all, |sink_side, side| sink_side & !side));
        Ok(())
    });
}

#[test]
fn a_single_cut_is_the_smallest_minimum_by_any_method() {
    for_each_seed(|rng, control| {
        let is_directed = rng.bool();
        let small = SmallNetwork::random(rng, is_directed);
        let excess = small.excess(rng);
        let entries = single::entries(small.network::<i64>(control)?, excess.clone(), control)?;
        assert_eq!(source_side(&entries, 0), small.minimum(&excess).1);
        Ok(())
    });
}

#[test]
fn hao_orlin_finds_the_least_cut_between_each_source_and_the_outside() {
    for_each_seed(|rng, control| {
        let small = SmallNetwork::random(rng, false);
        let mut order: Vec<u32> = (0..small.vertices as u32).collect();
        rng.shuffle(&mut order);
        let (outer, sources) = order.split_at(rng.usize(1..small.vertices));
        let as_bits = |set: &[u32]| set.iter().fold(0_u32, |bits, vertex| bits | 1 << vertex);
        let is_outside = (0..small.vertices as u32).map(|vertex| outer.contains(&vertex)).collect();
        let mut sweep = HaoOrlin::new(small.network(control)?, is_outside, control);
        let mut outside = as_bits(outer);
        for &source in sources {
            let is_allowed = |side: &u32| side >> source & 1 == 1 && side & outside == 0;
            let value = |side| i128::from(small.value(side, &[]));
            let least = (0..1 << small.vertices).filter(is_allowed).map(value).min().unwrap();
            let enough = if rng.bool() { i128::MAX } else { least + rng.i128(-2..=2) };
            let (cut, side) = sweep.cut(source, enough)?;
            if least < enough {
                assert!(is_allowed(&as_bits(side)));
                assert_eq!([cut, value(as_bits(side))], [least; 2]);
            } else {
                assert!((enough..=least).contains(&cut) && side.is_empty());
            }
            outside |= 1 << source;
        }
        Ok(())
    });
}

/// Each step is enumerated alone, so this also shows that the smallest source sides are nested.
#[test]
fn a_sweep_has_the_smallest_minimum_cut_at_every_step() {
    for_each_seed(|rng, control| {
        let small = SmallNetwork::random(rng, true);
        let mut steps = vec![small.excess(rng)];
        steps[0].iter_mut().for_each(|amount| *amount -= 3);
        for _ in 0..rng.usize(..20) {
            let rises = small.amounts(rng, 3);
            steps.push(steps[steps.len() - 1].iter().zip(rises).map(|(a, b)| a + b).collect());
        }
        let [source, sink] = &[1, -1].map(|sign| {
            steps.iter().flatten().map(|amount| (sign * amount).max(0)).collect::<Vec<_>>()
        });
        let (ends, weights) = small.arcs();
        let graph = Graph::new(small.vertices, &ends, EdgeWeights::Whole(&weights), true, control)?;
        let cuts =
            parametric_cut(graph, AnyTerminals::Whole(Terminals::Steps { source, sink }), control)?;
        assert_eq!(cuts.values.len(), steps.len());
        for (step, excess) in steps.iter().enumerate() {
            let (least, side) = small.minimum(excess);
            assert_eq!(cuts.values[step], Amount::Whole(least as u128));
            assert_eq!(source_side(&cuts.entries, step), side);
        }
        Ok(())
    });
}

#[test]
fn the_cut_changes_at_each_breakpoint_and_nowhere_else() {
    // No vertex has a slope above 1, so each breakpoint is a fraction with a denominator of at most
    // 9. In these parts, it and the points just beside it are whole numbers.
    const PARTS: i64 = 2 * 2520;
    const END: i64 = 12;
    for_each_seed(|rng, control| {
        let mut small = SmallNetwork::random(rng, true);
        let [source, sink, slopes] = [3, 15, 1].map(|most| small.amounts(rng, most));
        let reals = [&source, &sink, &slopes, &vec![0; small.vertices]]
            .map(|numbers| numbers.iter().map(|&number| number as f64).collect::<Vec<_>>());
        let lines = Slopes::new([&reals[0], &reals[1]], [&reals[2], &reals[3]]);
        let (ends, weights) = small.arcs();
        let graph = Graph::new(small.vertices, &ends, EdgeWeights::Whole(&weights), true, control)?;
        // This interval has no breakpoint at its upper end.
        let last = END * PARTS + 1;
        let (parameters, cuts) =
            cut_breakpoints(graph, lines, [0.0, last as f64 / PARTS as f64], control)?;
        small.edges.iter_mut().flat_map(|(_, both)| both).for_each(|capacity| *capacity *= PARTS);
        let minimum_at = |parts: i64| {
            let from_source = |vertex: usize| source[vertex] * PARTS + slopes[vertex] * parts;
            let terminals = (0..small.vertices).map(|v| [from_source(v), sink[v] * PARTS]);
            let excess: Vec<i64> = terminals.clone().map(|[into, out]| into - out).collect();
            let (least, side) = small.minimum(&excess);
            (least + terminals.map(|[into, out]| into.min(out)).sum::<i64>(), side)
        };
        let mut first = 0;
        for (step, &parameter) in parameters.iter().enumerate() {
            let parts = (parameter * PARTS as f64).round() as i64;
            let (least, side) = minimum_at(parts);
            assert!((parameter - parts as f64 / PARTS as f64).abs() < 1e-9);
            assert!((cuts.values[step].to_f64() - least as f64 / PARTS as f64).abs() < 1e-9);
            assert_eq!([minimum_at(first).1, source_side(&cuts.entries, step)], [side; 2]);
            first = parts + 1;
            assert_ne!(minimum_at(first).1, side);
        }
        let side = source_side(&cuts.entries, parameters.len());
        assert_eq!([minimum_at(first).1, minimum_at(last).1], [side; 2]);
        Ok(())
    });
}
