//! A Markdown table that is printed as its rows are measured.

/// Nothing is printed until there is a row, since a filter may leave none.
pub struct Table<const N: usize> {
    title: Option<&'static str>,
    columns: [&'static str; N],
}

impl<const N: usize> Table<N> {
    pub fn new(title: &'static str, columns: [&'static str; N]) -> Self {
        Self { title: Some(title), columns }
    }

    pub fn row(&mut self, name: &str, runs: usize, cells: [String; N]) {
        if let Some(title) = self.title.take() {
            println!("\n{title}\n");
            self.line("Row", "Runs", self.columns.map(String::from));
            self.line("---", "---:", self.columns.map(|_| "---:".into()));
        }
        self.line(name, &runs.to_string(), cells);
    }

    fn line(&self, name: &str, runs: &str, cells: [String; N]) {
        print!("| {name:<19} | {runs:>4} |");
        for (cell, column) in cells.iter().zip(self.columns) {
            print!(" {cell:>width$} |", width = column.len().max(9));
        }
        println!();
    }
}
