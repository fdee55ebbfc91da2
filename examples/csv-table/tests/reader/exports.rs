//! Files as R, pandas and numpy write them, and files that only resemble those.

use csv_table::{Numbers, Options, Source, Table};

use crate::assert_values;

fn read(text: &str, flags: &str) -> anyhow::Result<Numbers> {
    let flags: Vec<_> = flags.split_whitespace().map(Into::into).collect();
    let (options, _) = Options::parse(&flags, |_, _| Ok(false))?;
    let source = Source::new(text.into(), "ms", &options)?;
    Numbers::read(&Table::read(&source, "ms", &options)?, &options)
}

fn refusal(text: &str, flags: &str) -> String {
    read(text, flags).expect_err(text).to_string()
}

#[test]
fn a_separator_too_many_is_refused_above_a_blank_last_column() {
    for text in [
        "item,shelf,ms,note\nlamp,14,35,\ndesk, oak,12,240,\nchair,9,80,worn\n",
        "item,shelf,ms,note\nlamp,14,35,new\ndesk, oak,12,240,\nchair,9,80,worn\n",
        "item,cost,ms,note\nlamp,14,35,\ndesk,1,200,240,\nchair,9,80,worn\n",
        "item,cost,ms,note,\nlamp,14,35,,\ndesk,1,200,240,,\nchair,9,80,worn,\n",
    ] {
        let error = refusal(text, "");
        assert!(error.starts_with("line 3 has") && !error.contains("--keep"), "{error}");
        assert_eq!(read(text, "--skip 3").unwrap().values, [35.0, 80.0]);
    }
    assert_values(&[("x,ms,note\na,3,,\nb,8,worn,\n", &[3.0, 8.0])]);
}

#[test]
fn row_names_have_no_cell_in_the_header() {
    let texts = [
        "h,ms\nelm,12.5,410\noak,17,655\n",
        "\"h\",\"ms\"\n\"1\",12,410\n\"2\",17,655\n",
        "h\tms\n1\t12\t410\n2\t17\t655\n",
        "h;ms\nelm;12,5;410\noak;17;655\n",
        "ms\nelm,410\noak,655\n",
    ];
    assert_values(&texts.map(|text| (text, &[410.0, 655.0][..])));
}

#[test]
fn a_cell_too_many_that_a_number_may_explain_needs_a_flag() {
    let text = "h,ms\nelm,12,410\noak,17,655\n";
    for flags in ["", "--keep doubtful"] {
        assert!(refusal(text, flags).contains("--unnamed first"));
    }
    assert_eq!(read(text, "--unnamed first").unwrap().values, [410.0, 655.0]);
    assert_eq!(read(text, "--unnamed last").unwrap().values, [12.0, 17.0]);
}

#[test]
fn a_header_may_have_several_rows() {
    for header in [
        "Price,ms,High\nTicker,ZZZ,ZZZ\nDate,,\n",
        ",time,size\n,ms,bytes\n",
        ",ms,size\n,mean,mean\nrun,,\n",
        ",ms,size\nyear,2020,2021\nsite,,\n",
        "site,ms,\n,2020,2021\n",
        "a,ms,size\nb,p,q\nc,r,s\nsite,,\n",
    ] {
        let numbers = read(&format!("{header}n,3,40\ns,8,70\n"), "").unwrap();
        assert_eq!((numbers.values, numbers.blanks), (vec![3.0, 8.0], 0), "{header}");
    }
    let error = refusal("a,ms,size\nb,p,q\nc,r,s\n0,3,40\n1,8,70\n", "");
    assert!(error.contains("lines 2, 3") && !error.contains("--keep doubtful"), "{error}");
}

#[test]
fn data_with_blank_cells_is_no_part_of_the_header() {
    assert_values(&[
        ("x,ms,\nn,1,2\ns,,\ne,4,9\n", &[1.0, 4.0]),
        ("x,,ms\n,1,2\ns,3,8\ne,5,9\n", &[2.0, 8.0, 9.0]),
        ("day,ms,rain\n,ms,mm\nmon,5,\ntue,7,2\n", &[5.0, 7.0]),
        ("x,born,ms\nann,1900,1980\nbob,,\ncy,1910,1990\n", &[1980.0, 1990.0]),
    ]);
}

#[test]
fn a_header_may_stand_behind_a_hash() {
    let texts =
        ["# ms,t\n3,1\n8,5\n# end\n", "# by a probe\n#ms\tt\n3\t1\n8\t5\n", "# ms\n3\n8\n# end\n"];
    assert_values(&texts.map(|text| (text, &[3.0, 8.0][..])));
    assert_values(&[("# ms,of a probe\nms,t\n3,1\n8,5\n", &[3.0, 8.0])]);
}

#[test]
fn infinities_and_exponents_are_numbers() {
    let infinity = f64::INFINITY;
    assert_values(&[
        ("x;ms\na;-Inf\nb;1,5\nc;infinity\n", &[-infinity, 1.5, infinity]),
        ("x;ms\na;1,250E+03\nb;4,875E+02\n", &[1250.0, 487.5]),
        ("x\tms\na\t1.250e3\n", &[1250.0]),
    ]);
}

#[test]
fn a_missing_number_is_missing_however_it_is_written() {
    for (text, flags) in [
        ("x;ms\na;-999,0\nb;1,5\nc;-999\n", "--missing -999.0"),
        ("x,ms\na,-9.99e2\nb,1.5\nc,inf\n", "--missing -999 --missing Inf"),
    ] {
        let numbers = read(text, flags).unwrap();
        assert_eq!((numbers.values, numbers.blanks), (vec![1.5], 2), "{text}");
    }
}

#[test]
fn what_may_be_a_total_in_mid_table_is_data_and_is_mentioned() {
    for text in [
        "x,ms\na,120\nb,47\nc,1072\nd,905\ne,0\n",
        "x,ms\na,100\nb,200\nc,300\nd,450\ne,20\n",
        "x,ms\na,10\nb,20\nc,30\nd,45\ne,45\n",
        "x,ms\nAlien,117\nHeat,170\nTotal Recall,113\nUp,96\nZulu,138\n",
    ] {
        let Numbers { values, assumptions, .. } = read(text, "").unwrap();
        assert_eq!(values.len(), 5, "{text}");
        assert!(assumptions[1].starts_with("took as data line 4: "), "{assumptions:?}");
    }
}

#[test]
fn subtotals_are_left_out_whatever_the_size_of_their_sections() {
    let texts = [
        "x,ms\na,120\n,120\nb,47\nc,905\n,952\n",
        "x,ms\na,120\n,120\nb,47\nc,905\n,952\nTotal,1072\n",
        "x,ms\na,120\nSubtotal,120\nb,47\nc,905\nSubtotal,952\n,1072\n",
    ];
    assert_values(&texts.map(|text| (text, &[120.0, 47.0, 905.0][..])));
}
