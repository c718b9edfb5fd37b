//! What differs where some pairs have no distance, as in a graph. The clusters are then cliques.
//!
//! Only the listed pairs tell which clusters lie near each other, so neighbourhoods grow along
//! them. Time and memory stay linear in the pairs.

use super::CoverProblem;
use crate::control::{Budget, Control};
use crate::diameter::upper::regrouping::{Clusters, neighbourhoods, turns};
use crate::error::Result;
use crate::graph::Edge;
use crate::sort;
use crate::space::near::Neighbours;
use crate::space::{Kind, Space};

/// If the `space` is a list of pairs: a space that knows only those within `limit`, and each row's
/// partners among them, nearest first. Its sites are its rows.
pub(super) fn pairs_within<'a>(
    space: &Space<'a>,
    limit: f64,
    control: &Control,
) -> Result<Option<(Space<'a>, Neighbours)>> {
    let Kind::PairList(list) = &space.kind else { return Ok(None) };
    control.report("near pairs", None, None);
    let mut pairs = list.within(limit, control)?;
    let indexed = Space::indexed(space.rows(), list, &pairs, control)?;
    sort::by_key(&mut pairs, Edge::rank, control)?;
    Ok(Some((indexed, Neighbours::of_pairs(space.rows(), pairs.iter().copied(), control)?)))
}

impl CoverProblem<'_> {
    /// Divides the `clusters` of one component into neighbourhoods of at most `size`.
    ///
    /// `cluster_of` is scratch space that the components of a round share.
    pub(super) fn neighbourhoods(
        &self,
        mut clusters: Clusters,
        size: usize,
        cluster_of: &mut Vec<u32>,
        rng: &mut fastrand::Rng,
        budget: &mut Budget,
    ) -> Result<Vec<Clusters>> {
        let instance = &self.instance;
        let near = match &self.near {
            Some(near) if instance.view.space.has_missing_pairs() && clusters.len() > size => near,
            _ => return neighbourhoods(instance, clusters, size, rng, budget),
        };
        cluster_of.resize(instance.len(), 0);
        for (index, sites) in (0..).zip(&clusters) {
            sites.iter().for_each(|&site| cluster_of[site as usize] = index);
        }
        let mut groups = Vec::new();
        for first in turns(instance, &clusters, rng) {
            if clusters[first].is_empty() {
                continue;
            }
            // A breadth-first search over the clusters that no neighbourhood has taken yet.
            let mut group = vec![std::mem::take(&mut clusters[first])];
            let mut visited = 0;
            let mut work = 0;
            while visited < group.len() && group.len() < size {
                for place in 0..group[visited].len() {
                    let partners = near.of(group[visited][place]);
                    work += 20 + 4 * partners.len();
                    for partner in partners {
                        let cluster = &mut clusters[cluster_of[partner.other as usize] as usize];
                        if !cluster.is_empty() && group.len() < size {
                            group.push(std::mem::take(cluster));
                        }
                    }
                }
                visited += 1;
            }
            groups.push(group);
            budget.charge(work)?;
        }
        Ok(groups)
    }
}
