//! Closed sets of keywords, spelt once for files, flags and reports alike.

/// An enum whose variants users name by keyword.
pub trait Choice: Copy + 'static {
    const ALL: &'static [Self];

    fn keyword(self) -> &'static str;

    fn keywords() -> Vec<&'static str> {
        Self::ALL.iter().map(|choice| choice.keyword()).collect()
    }
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $keyword:expr),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$each])* $variant),+
        }

        impl $crate::model::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn keyword(self) -> &'static str {
                match self {
                    $(Self::$variant => $keyword),+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad($crate::model::Choice::keyword(*self))
            }
        }
    };
}
pub(crate) use choice;
