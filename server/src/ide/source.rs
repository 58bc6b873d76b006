//! A CUE file with its syntax tree and its package: what every feature starts from.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::Edit;
use cue_semantics::ir::{ExprKind, Name, Site};
use cue_semantics::load::Instance;
use cue_semantics::lower;
use cue_semantics::source;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, literal};

use super::scopes::Scopes;

pub struct Source<'db> {
    pub db: &'db Database,
    pub instance: Instance,
    pub file: File,
    pub tree: ast::SourceFile,
    pub has_syntax_errors: bool,
    pub scopes: Scopes,
    /// The workspace's folders, where data files may lie that are outside the module.
    pub roots: Arc<[PathBuf]>,
    is_loaded: Cell<bool>,
}

impl<'db> Source<'db> {
    pub fn new(db: &'db Database, instance: Instance, file: File) -> Source<'db> {
        let parse = source::parsed(db, file);
        let has_syntax_errors = !parse.errors().is_empty();
        Source {
            db,
            instance,
            file,
            tree: parse.file(),
            has_syntax_errors,
            scopes: Scopes::default(),
            roots: Arc::default(),
            is_loaded: Cell::new(false),
        }
    }

    pub fn in_workspace(self, roots: Arc<[PathBuf]>) -> Source<'db> {
        Source { roots, ..self }
    }

    /// Reads the package on all cores. What needs only this file's syntax does not wait for that.
    pub fn load(&self) {
        if !self.is_loaded.replace(true) {
            lower::preload(self.db, self.instance);
        }
    }

    pub fn root(&self) -> &SyntaxNode {
        self.tree.syntax()
    }

    pub fn text(&self) -> &'db str {
        self.file.text(self.db)
    }

    /// The tokens on either side of an offset.
    pub fn tokens_at(&self, offset: TextSize) -> impl Iterator<Item = SyntaxToken> + use<> {
        self.root().token_at_offset(offset.min(self.root().text_range().end()))
    }

    /// This token or the nearest before it that is neither white space nor a comment. Unlike rowan's own
    /// walk, this passes the empty node of a missing value.
    pub fn solid_token_from(&self, start: Option<SyntaxToken>) -> Option<SyntaxToken> {
        let before =
            |token: &SyntaxToken| self.tokens_at(token.text_range().start()).next().filter(|left| left != token);
        std::iter::successors(start, before).find(|token| !token.kind().is_trivia())
    }

    /// Of two tokens that meet at the offset, a name wins.
    pub fn token_at(&self, offset: TextSize) -> Option<SyntaxToken> {
        let solid = self.tokens_at(offset).filter(|token| !token.kind().is_trivia());
        solid.max_by_key(|token| matches!(token.kind(), SyntaxKind::Ident | SyntaxKind::String))
    }

    /// The label or expression with exactly this range. Text that does not parse may have none.
    pub fn site(&self, range: TextRange) -> Option<Site> {
        self.load();
        lower::source_map(self.db, self.instance, self.file).sites_with_range(range).first().copied()
    }

    /// Of the file's own struct.
    pub fn root_site(&self) -> Site {
        self.load();
        let root = lower::file_ir(self.db, self.instance, self.file);
        match &root.kind {
            // The settings file stands after its schema.
            ExprKind::Unify(operands) => operands.last().unwrap_or(root).site,
            _ => root.site,
        }
    }

    /// The name that an identifier or a quoted label spells in this package.
    pub fn name(&self, spelling: &str) -> Option<Name> {
        name_in(self.db, self.instance, spelling)
    }

    /// Whether some file of the package declares this identifier at its top.
    pub fn is_package_name(&self, text: &str) -> bool {
        self.load();
        self.name(text).is_some_and(|name| lower::package_names(self.db, self.instance).contains(&name))
    }

    pub fn edit(&self, range: TextRange, text: impl Into<String>) -> Edit {
        Edit { file: self.file, range, text: text.into() }
    }

    /// The white space that begins the line of an offset.
    pub fn indentation(&self, offset: TextSize) -> &'db str {
        let line = slice(self.text(), TextRange::up_to(offset)).rsplit('\n').next().unwrap_or_default();
        line.strip_suffix(line.trim_start_matches([' ', '\t'])).unwrap_or_default()
    }

    pub fn line_break(&self) -> &'static str {
        if self.text().contains("\r\n") { "\r\n" } else { "\n" }
    }
}

pub fn name_in(db: &Database, instance: Instance, spelling: &str) -> Option<Name> {
    match literal::is_identifier(spelling) {
        true => Some(Name::identifier(spelling, instance.key(db))),
        false => literal::unquote(spelling).map(Name::regular),
    }
}

pub fn slice(text: &str, range: TextRange) -> &str {
    text.get(std::ops::Range::<usize>::from(range)).unwrap_or_default()
}

pub fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|element| element.into_token())
}
