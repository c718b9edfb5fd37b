//! Exact dot products of a tile of rows that are quantised to bytes.
//!
//! A *word* holds four coordinates. One side of the tile has them unsigned and the other signed,
//! as the processors' instructions require. Integer sums are the same on every instruction set.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::instruction_sets::{Family, InstructionSet};

/// With [`BYTE_COLUMNS`], the sums of a tile fill 24 of the 32 registers of AVX-512.
pub(crate) const BYTE_ROWS: usize = 12;
/// See [`BYTE_ROWS`].
pub(crate) const BYTE_COLUMNS: usize = 32;

/// One word of signed bytes for each column of a tile.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct ByteLine(pub [i32; BYTE_COLUMNS]);

impl InstructionSet {
    /// The largest magnitude of a signed byte; an unsigned one may be twice as large.
    ///
    /// Without 8-bit dot products, two products are first added in 16 bits: 2 · 180 · 90 < 2¹⁵.
    pub fn largest_byte(self) -> i32 {
        if matches!(self.family(), Family::Avx2 | Family::Avx512) { 90 } else { 127 }
    }
}

/// Writes the dot product of each of the unsigned `rows` with each column of the `lines`.
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "a call across features"))]
pub(crate) fn byte_products(
    instructions: InstructionSet,
    rows: &[&[i32]; BYTE_ROWS],
    lines: &[ByteLine],
    products: &mut [ByteLine; BYTE_ROWS],
) {
    // SAFETY: an `InstructionSet` exists only where the features of its family were detected.
    match instructions.family() {
        #[cfg(target_arch = "x86_64")]
        Family::Avx2 => unsafe { x86::avx2(rows, lines, products) },
        #[cfg(target_arch = "x86_64")]
        Family::AvxVnni => unsafe { x86::avx_vnni(rows, lines, products) },
        #[cfg(target_arch = "x86_64")]
        Family::Avx512 => unsafe { x86::avx512(rows, lines, products) },
        #[cfg(target_arch = "x86_64")]
        Family::Avx512Vnni | Family::Avx512Popcount => unsafe {
            x86::avx512_vnni(rows, lines, products)
        },
        _ => portable(rows, lines, products),
    }
}

/// Covers the tile in parts of `ROWS` rows by two vectors `V`, whose sums stay in registers.
///
/// `add_products(sums, unsigned, signed)` adds the four products of each word to its sum.
#[inline(always)]
fn tile<V: Pod, const ROWS: usize>(
    rows: &[&[i32]; BYTE_ROWS],
    lines: &[ByteLine],
    products: &mut [ByteLine; BYTE_ROWS],
    splat: impl Fn(i32) -> V,
    add_products: impl Fn(V, V, V) -> V,
) {
    let width = 2 * size_of::<V>() / size_of::<i32>();
    for left in (0..BYTE_COLUMNS).step_by(width) {
        for top in (0..BYTE_ROWS).step_by(ROWS) {
            let tile_rows: [&[i32]; ROWS] =
                std::array::from_fn(|row| &rows[top + row][..lines.len()]);
            let mut sums = [[V::zeroed(); 2]; ROWS];
            for (index, line) in lines.iter().enumerate() {
                let signed: &[V] = cast_slice(&line.0[left..left + width]);
                for row in 0..ROWS {
                    let unsigned = splat(tile_rows[row][index]);
                    sums[row][0] = add_products(sums[row][0], unsigned, signed[0]);
                    sums[row][1] = add_products(sums[row][1], unsigned, signed[1]);
                }
            }
            for (line, sums) in products[top..].iter_mut().zip(&sums) {
                cast_slice_mut(&mut line.0[left..left + width]).copy_from_slice(sums);
            }
        }
    }
}

/// The definition of the other kernels, in the shape of those for AVX-512.
fn portable(rows: &[&[i32]; BYTE_ROWS], lines: &[ByteLine], products: &mut [ByteLine; BYTE_ROWS]) {
    let add_products = |sums: [i32; 16], unsigned: [i32; 16], signed: [i32; 16]| {
        std::array::from_fn(|lane| {
            let bytes = unsigned[lane].to_le_bytes().into_iter().zip(signed[lane].to_le_bytes());
            bytes.fold(sums[lane], |sum, (a, b)| sum + i32::from(a) * i32::from(b as i8))
        })
    };
    tile::<_, BYTE_ROWS>(rows, lines, products, |word| [word; 16], add_products);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{BYTE_ROWS, ByteLine, tile};

    type Rows<'a> = [&'a [i32]; BYTE_ROWS];
    type Products = [ByteLine; BYTE_ROWS];

    #[target_feature(enable = "avx2")]
    pub fn avx2(rows: &Rows, lines: &[ByteLine], products: &mut Products) {
        let add_products = |sums, unsigned, signed| {
            let pairs = _mm256_maddubs_epi16(unsigned, signed);
            _mm256_add_epi32(sums, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
        };
        tile::<_, 4>(rows, lines, products, |word| _mm256_set1_epi32(word), add_products);
    }

    #[target_feature(enable = "avx2,avxvnni")]
    pub fn avx_vnni(rows: &Rows, lines: &[ByteLine], products: &mut Products) {
        let add_products = |sums, unsigned, signed| _mm256_dpbusd_avx_epi32(sums, unsigned, signed);
        tile::<_, 6>(rows, lines, products, |word| _mm256_set1_epi32(word), add_products);
    }

    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn avx512(rows: &Rows, lines: &[ByteLine], products: &mut Products) {
        let add_products = |sums, unsigned, signed| {
            let pairs = _mm512_maddubs_epi16(unsigned, signed);
            _mm512_add_epi32(sums, _mm512_madd_epi16(pairs, _mm512_set1_epi16(1)))
        };
        tile::<_, 6>(rows, lines, products, |word| _mm512_set1_epi32(word), add_products);
    }

    #[target_feature(enable = "avx512f,avx512vnni")]
    pub fn avx512_vnni(rows: &Rows, lines: &[ByteLine], products: &mut Products) {
        let add_products = |sums, unsigned, signed| _mm512_dpbusd_epi32(sums, unsigned, signed);
        tile::<_, BYTE_ROWS>(rows, lines, products, |word| _mm512_set1_epi32(word), add_products);
    }
}
