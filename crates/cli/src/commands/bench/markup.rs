//! Tables as Markdown and as LaTeX. Whatever a cell holds stays text.

use upsu_sets::wording::printable;

/// A language in which the tables are written.
#[derive(Clone, Copy)]
pub(super) enum Markup {
    Markdown,
    Latex,
}

impl Markup {
    pub(super) fn file(self) -> &'static str {
        match self {
            Self::Markdown => "measurements.md",
            Self::Latex => "measurements.tex",
        }
    }

    /// The comment by which a file is known to be ours.
    pub(super) fn first_line(self) -> &'static str {
        match self {
            Self::Markdown => "<!-- Made by upsu bench, which replaces a file with this line. -->",
            Self::Latex => "% Made by upsu bench, which replaces a file with this line.",
        }
    }

    /// The whole file.
    pub(super) fn document(self, tables: &[Table]) -> String {
        let write = match self {
            Self::Markdown => Table::to_markdown,
            Self::Latex => Table::to_latex,
        };
        let tables: Vec<_> = tables.iter().map(write).collect();
        format!("{}\n\n{}", self.first_line(), tables.join("\n"))
    }
}

/// A first column of names, and the rest numbers.
pub(super) struct Table {
    pub(super) caption: String,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
}

impl Table {
    /// The caption as a paragraph, and a pipe table.
    fn to_markdown(&self) -> String {
        let line = |cells: &Vec<String>| {
            let cells: Vec<_> = cells.iter().map(|cell| markdown_text(cell)).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let (caption, header) = (markdown_text(&self.caption), line(&self.header));
        let alignments = "--:|".repeat(self.header.len() - 1);
        let rows: String = self.rows.iter().map(line).collect();
        format!("{caption}\n\n{header}|---|{alignments}\n{rows}")
    }

    /// A float over both columns of a page. It needs the package `graphicx`, to shrink if it is too wide.
    fn to_latex(&self) -> String {
        let line = |cells: &Vec<String>| {
            let cells: Vec<_> = cells.iter().map(|cell| latex_text(cell)).collect();
            format!("{} \\\\", cells.join(" & "))
        };
        let mut lines = vec![
            r"\begin{table*}".into(),
            format!(r"\caption{{{}}}", latex_text(&self.caption)),
            r"\centering\footnotesize".into(),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%".into(),
            format!(r"\begin{{tabular}}{{l{}}}", "r".repeat(self.header.len() - 1)),
            r"\hline".into(),
            line(&self.header),
            r"\hline".into(),
        ];
        lines.extend(self.rows.iter().map(line));
        lines.extend([r"\hline", r"\end{tabular}}", r"\end{table*}", ""].map(String::from));
        lines.join("\n")
    }
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| if r"\|*_`<>[]&~$".contains(c) { format!(r"\{c}") } else { c.into() };
    printable(text).chars().map(escape).collect()
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        // At the start of a row, these would belong to the `\\` before it.
        '[' | '*' => format!("{{{c}}}"),
        '–' => "--".into(),
        _ => c.into(),
    };
    printable(text).chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_becomes_markup() {
        let cells = |cells: [&str; 2]| cells.map(String::from).to_vec();
        let table = Table {
            caption: "<b>50%".into(),
            header: cells(["Case", "s"]),
            rows: vec![cells([r"[a|b] & \input{c}", "1 (0–2)"])],
        };
        let markdown = r"\<b\>50%

| Case | s |
|---|--:|
| \[a\|b\] \& \\input{c} | 1 (0–2) |
";
        assert_eq!(table.to_markdown(), markdown);
        let latex = table.to_latex();
        assert!(latex.contains(r"\caption{\textless{}b\textgreater{}50\%}"), "{latex}");
        let row = r"{[}a\textbar{}b] \& \textbackslash{}input\{c\} & 1 (0--2) \\";
        assert!(latex.contains(r"{tabular}{lr}") && latex.contains(row), "{latex}");
    }
}
