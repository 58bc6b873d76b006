//! Memory that lives as long as one evaluation and is freed at once.

use std::cell::Cell;

use bumpalo::Bump;
use cue_library::Number;
use parking_lot::Mutex;

use crate::ir::{Expr, Name};

/// Touching fresh pages costs as much as a small evaluation. So each starts in a block that most fit in, and a few such
/// blocks are kept for the next ones.
const BLOCK_BYTES: usize = 8 << 20;

const SMALL_BYTES: usize = 256 << 10;
const WARM_BYTES: usize = 2 << 20;
const MOST_SPARES: usize = 4;

static SPARES: Mutex<Vec<Bump>> = Mutex::new(Vec::new());

pub struct Arena {
    bump: Bump,
    // These own heap memory, which a bump allocator would never free.
    numbers: typed_arena::Arena<Number>,
    names: typed_arena::Arena<Name>,
    exprs: typed_arena::Arena<Expr>,
    heap_bytes: Cell<usize>,
}

impl Default for Arena {
    fn default() -> Arena {
        let spare = SPARES.lock().pop();
        Arena::of(spare.unwrap_or_else(|| Bump::with_capacity(BLOCK_BYTES)))
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        let mut bump = std::mem::take(&mut self.bump);
        bump.reset();
        let mut spares = SPARES.lock();
        if (BLOCK_BYTES..2 * BLOCK_BYTES).contains(&bump.allocated_bytes()) && spares.len() < MOST_SPARES {
            spares.push(bump);
        }
    }
}

impl Arena {
    fn of(bump: Bump) -> Arena {
        let (numbers, names, exprs) = Default::default();
        Arena { bump, numbers, names, exprs, heap_bytes: Cell::new(0) }
    }

    /// For work that is mostly small and runs beside a job. With a block of its own, one more would be kept for good.
    pub fn small() -> Arena {
        Arena::of(Bump::with_capacity(SMALL_BYTES))
    }

    /// Touches the blocks that the first edits will need.
    pub fn warm_up() {
        let arenas = [Arena::default(), Arena::default()];
        arenas.iter().for_each(|arena| _ = std::hint::black_box(arena.bump.alloc_slice_fill_copy(WARM_BYTES, 1u8)));
    }

    pub(in crate::eval) fn alloc<T>(&self, item: T) -> &T {
        const { assert!(!std::mem::needs_drop::<T>()) };
        self.bump.alloc(item)
    }

    pub(in crate::eval) fn slice<T: Copy>(&self, items: &[T]) -> &[T] {
        self.bump.alloc_slice_copy(items)
    }

    pub(in crate::eval) fn str(&self, text: &str) -> &str {
        self.bump.alloc_str(text)
    }

    pub(in crate::eval) fn number(&self, number: Number) -> &Number {
        self.charge(size_of::<Number>());
        self.numbers.alloc(number)
    }

    pub fn name(&self, name: Name) -> &Name {
        self.charge(size_of::<Name>() + name.text().len());
        self.names.alloc(name)
    }

    pub(in crate::eval) fn expr(&self, expr: Expr) -> &Expr {
        self.exprs.alloc(expr)
    }

    /// Counts memory that the arena owns outside its bump allocator.
    pub(in crate::eval) fn charge(&self, bytes: usize) {
        self.heap_bytes.set(self.heap_bytes.get().saturating_add(bytes));
    }

    pub(in crate::eval) fn bytes(&self) -> usize {
        self.bump.allocated_bytes() - self.bump.chunk_capacity() + self.heap_bytes.get()
    }
}

/// A list in the arena that may grow while it is being read, as evaluation is re-entrant.
pub struct Seq<'a, T> {
    slots: Cell<&'a [Cell<T>]>,
    len: Cell<u32>,
}

impl<T> Default for Seq<'_, T> {
    fn default() -> Self {
        Seq { slots: Cell::new(&[]), len: Cell::new(0) }
    }
}

impl<'a, T: Copy> Seq<'a, T> {
    pub fn len(&self) -> usize {
        self.len.get() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len.get() == 0
    }

    pub fn get(&self, index: usize) -> Option<T> {
        self.slots.get().get(index).filter(|_| index < self.len()).map(Cell::get)
    }

    pub fn first(&self) -> Option<T> {
        self.get(0)
    }

    pub fn last(&self) -> Option<T> {
        self.get(self.len().checked_sub(1)?)
    }

    /// Also yields what is pushed meanwhile.
    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.iter_from(0)
    }

    /// The items that it has now, which is quicker.
    pub fn so_far(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + use<'a, T> {
        self.slots.get().get(..self.len()).unwrap_or_default().iter().map(Cell::get)
    }

    pub fn iter_from(&self, start: usize) -> impl Iterator<Item = T> {
        (start..).map_while(|index| self.get(index))
    }

    pub(in crate::eval) fn push(&self, arena: &'a Arena, item: T) {
        let (slots, len) = (self.slots.get(), self.len());
        match slots.get(len) {
            Some(slot) => slot.set(item),
            None => {
                // Small items start with room to spare, large ones with none.
                let capacity = (len * 2).max(32 / size_of::<T>().max(1)).max(1);
                let fill = |index: usize| Cell::new(slots.get(index).map_or(item, Cell::get));
                self.slots.set(arena.bump.alloc_slice_fill_with(capacity, fill));
            }
        }
        self.len.set(self.len.get() + 1);
    }

    pub(in crate::eval) fn truncate(&self, len: usize) {
        self.len.set(self.len().min(len) as u32);
    }

    /// A list with the same items. It has no spare room, so the two part ways when either grows.
    pub(in crate::eval) fn fork(&self) -> Seq<'a, T> {
        let slots = self.slots.get().get(..self.len()).unwrap_or_default();
        Seq { slots: Cell::new(slots), len: self.len.clone() }
    }
}

/// Identity of something in the arena or the IR, for use as a key.
pub fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item) as usize
}

/// Runs one level of a recursion that the input controls, on a new piece of stack if need be.
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
