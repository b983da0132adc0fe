//! Reading and writing a list in memory, for items that a packed set holds in place and for longer ones.

use std::cell::LazyCell;
use std::io;

use criterion::Criterion;
use upsu_sets::{ReadOptions, Set};

use crate::case;

const ITEMS: usize = 1 << 16;

pub(crate) fn files(c: &mut Criterion) {
    let read = |file: &str| Set::read("list", file.as_bytes(), &ReadOptions::default()).unwrap();
    for item_bytes in [16, 64] {
        let file = LazyCell::new(|| unsorted_list(item_bytes));
        let set = LazyCell::new(|| read(&file));
        let name = |operation| format!("sets/{operation}/{item_bytes}-bytes/{ITEMS}");
        case(c, &name("read"), &file, |file| read(file));
        case(c, &name("write"), &set, |set| {
            upsu_sets::write(&mut io::sink(), set.packed()).unwrap()
        });
    }
}

/// Lines of hexadecimal digits, in no order. `item_bytes` is a multiple of 16.
fn unsorted_list(item_bytes: usize) -> String {
    let scrambled = (0..ITEMS as u64).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    scrambled.map(|word| format!("{word:016x}").repeat(item_bytes / 16) + "\n").collect()
}
