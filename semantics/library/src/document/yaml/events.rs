//! A safe face on libyaml's parser.
//!
//! `cue` reads YAML with a descendant of libyaml, which accepts files that strict YAML 1.2 parsers refuse, such
//! as a flow list whose lines are not indented. Sharing the ancestor keeps us from marking those as errors.

use std::ffi::CStr;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

pub(super) enum Event {
    Scalar { text: String, is_plain: bool, tag: Option<String>, anchor: Option<String> },
    Alias(String),
    Start { is_map: bool, anchor: Option<String> },
    End,
    DocumentBoundary,
    EndOfStream,
}

pub(super) struct Problem {
    pub offset: usize,
    pub message: String,
}

pub(super) struct Parser<'text> {
    /// Boxed, because the parser points into itself.
    state: *mut libyaml_rs::yaml_parser_t,
    text: PhantomData<&'text str>,
}

impl<'text> Parser<'text> {
    pub fn new(text: &'text str) -> Parser<'text> {
        let state = Box::into_raw(Box::<libyaml_rs::yaml_parser_t>::new_uninit()).cast();
        // SAFETY: `state` is a fresh allocation, which the first call initializes (it aborts rather than fails),
        // and the text outlives the parser.
        unsafe {
            let _ = libyaml_rs::yaml_parser_initialize(state);
            libyaml_rs::yaml_parser_set_encoding(state, libyaml_rs::YAML_UTF8_ENCODING);
            libyaml_rs::yaml_parser_set_input_string(state, text.as_ptr(), text.len() as u64);
        }
        Parser { state, text: PhantomData }
    }

    /// The next event, and its bytes in the text.
    pub fn next_event(&mut self) -> Result<(Event, Range<usize>), Problem> {
        let mut raw = MaybeUninit::<libyaml_rs::yaml_event_t>::uninit();
        // SAFETY: the parser is initialized. A call that succeeds fills the event, which is copied before it is
        // freed; one that fails leaves static messages in the parser.
        unsafe {
            if !libyaml_rs::yaml_parser_parse(self.state, raw.as_mut_ptr()).ok {
                let state = &*self.state;
                let parts = [copy(state.problem.cast()), copy(state.context.cast())];
                let message = Vec::from_iter(parts.into_iter().flatten()).join(" ");
                // What was never finished is marked where it starts, not where the search for its end stopped.
                let is_unfinished = message.contains("simple key") || message.contains("end of stream");
                let mark = if is_unfinished { state.context_mark } else { state.problem_mark };
                return Err(Problem { offset: mark.index.max(state.problem_offset) as usize, message });
            }
            let filled = raw.assume_init_ref();
            let result = (convert(filled), filled.start_mark.index as usize..filled.end_mark.index as usize);
            libyaml_rs::yaml_event_delete(raw.as_mut_ptr());
            Ok(result)
        }
    }
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        // SAFETY: `new` allocated and initialized the state, and nothing else frees it.
        unsafe {
            libyaml_rs::yaml_parser_delete(self.state);
            drop(Box::from_raw(self.state.cast::<MaybeUninit<libyaml_rs::yaml_parser_t>>()));
        }
    }
}

/// # Safety
/// The pointer is null, or points to a string that ends with NUL.
unsafe fn copy(text: *const u8) -> Option<String> {
    // SAFETY: as the caller promises.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text.cast()) }.to_string_lossy().into_owned())
}

/// # Safety
/// The parser has filled the event, and it has not been freed.
unsafe fn convert(event: &libyaml_rs::yaml_event_t) -> Event {
    // SAFETY: the event's type says which member of the union is live.
    unsafe {
        match event.type_ {
            libyaml_rs::YAML_SCALAR_EVENT => {
                let scalar = event.data.scalar;
                let bytes = std::slice::from_raw_parts(scalar.value, scalar.length as usize);
                Event::Scalar {
                    text: String::from_utf8_lossy(bytes).into_owned(),
                    is_plain: scalar.style == libyaml_rs::YAML_PLAIN_SCALAR_STYLE,
                    tag: copy(scalar.tag),
                    anchor: copy(scalar.anchor),
                }
            }
            libyaml_rs::YAML_ALIAS_EVENT => Event::Alias(copy(event.data.alias.anchor).unwrap_or_default()),
            libyaml_rs::YAML_SEQUENCE_START_EVENT => {
                Event::Start { is_map: false, anchor: copy(event.data.sequence_start.anchor) }
            }
            libyaml_rs::YAML_MAPPING_START_EVENT => {
                Event::Start { is_map: true, anchor: copy(event.data.mapping_start.anchor) }
            }
            libyaml_rs::YAML_SEQUENCE_END_EVENT | libyaml_rs::YAML_MAPPING_END_EVENT => Event::End,
            libyaml_rs::YAML_STREAM_END_EVENT | libyaml_rs::YAML_NO_EVENT => Event::EndOfStream,
            _ => Event::DocumentBoundary,
        }
    }
}
