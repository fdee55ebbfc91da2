use std::ffi::OsString;

/// The output or the error for `percentiles FILE ARGUMENTS`.
fn run(text: &str, arguments: &str) -> Result<String, String> {
    let (file, mut out) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, text).unwrap();
    let words = arguments.split_whitespace().map(OsString::from);
    let arguments: Vec<_> = [file.path().into()].into_iter().chain(words).collect();
    crate::run(&arguments, &mut out).map_err(|error| format!("{error:#}"))?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn a_refusal_names_a_flag_that_settles_it() {
    for (text, line, flag, largest) in [
        ("x\tms\na\t950\nb\t1.200\n", 3, "--decimal comma", "1200 950"),
        ("x,ms\na,950\nb,1.200\n", 3, "--decimal point", "950 1.2"),
        ("ms,x\n5,\"oops\n7,a\n8,say \"b\"\n", 2, "--quotes line", "8 7 5"),
        ("ms,x\n5,\"oops\n7,a\n8,3\"\n", 2, "--quotes line", "8 7 5"),
        ("ms,x\n5,\"oops\n7,a\n8,3\"\n", 2, "--quotes csv", "5"),
        ("x,y,ms\n\",\",5\n", 2, "--quotes text", "5"),
        ("x,ms\nann,1\nbob,2\ncy,4\nJumla,7\n", 5, "--skip 5", "4 2 1"),
        ("x,ms\nann,1\nbob,2\ncy,4\ndi,7\n", 5, "--keep 5", "7 4 2 1"),
        ("x,ms\n,4\nn,7\nn,9\n,20\n", 5, "--skip 5", "9 7 4"),
        ("ms\n12\n30\n7\n49\n", 5, "--skip 5", "30 12 7"),
        ("x,ms\na,1\nb,2\nTotal,9\n", 4, "--skip 4", "2 1"),
        ("x,ms\nAlien,1\nHeat,2\nTotal Recall,3\n", 4, "--keep 4", "3 2 1"),
        ("x,ms\na,1\nSource: a probe, 2024\n", 3, "--skip 3", "1"),
        ("ms,x\n1\n5\n9,a\n", 2, "--keep doubtful", "9 5 1"),
        ("ms,x\n1\n5\n9,a\n", 2, "--skip doubtful", "9"),
        ("ms,x\n1,7\nx,ms\n8,2\n", 3, "--skip 3-", "1"),
        ("x,ms\na,1\n\ny,ms\nb,2\n", 4, "--header-line 4", "2"),
        ("ms\n1,5\n2,5\n", 2, "--separator none", "2.5 1.5"),
        ("ms,ms\n1,2\n", 1, "--nth", "2"),
        ("x,ms\na,1\nb,lost\n", 3, "--missing \"lost\"", "1"),
        ("x,ms\na,1 s\nb,5 ms\n", 3, "--skip 3", "1"),
    ] {
        let error = run(text, "ms").expect_err(text);
        assert!(error.contains(flag) && error.contains(&format!(" {line}")), "{error}");
        let flag = flag.replace("--nth", "--nth 2");
        let output = run(text, &format!("ms {}", flag.replace('"', ""))).unwrap();
        assert!(output.contains(&format!("largest {largest}\n")), "{text}{output}");
    }
}

#[test]
fn it_says_what_it_assumed() {
    let output = run("Waits\nx;ms\na;1,5\nb;NA\nc;2\nSumme;3,5\n", "ms").unwrap();
    let expected = "largest 2 1.5
assumed separator ';', header on line 2, encoding UTF-8
left out line 1: above the header
left out line 6: a row of totals
assumed a decimal comma
counted 1 missing with the blanks: \"NA\"
";
    assert!(
        output.starts_with("2 values, 1 blank cells\n") && output.contains(expected),
        "{output}"
    );
}

#[test]
fn it_prints_nearest_rank_percentiles_and_the_largest() {
    let rows: Vec<String> = (0..5000).map(|row| (row * 7919 % 5000 + 1).to_string()).collect();
    let expected =
        "5000 values, 0 blank cells\np50 2500\np90 4500\np99 4950\np99.9 4995\nlargest 5000 4999 ";
    assert!(run(&format!("ms\n{}", rows.join("\n")), "ms").unwrap().starts_with(expected));
}

const ROUTES: &str =
    "route,ms,note\nb,5,\n a ,9,\"x,\ny\"\nb,NA,\n,2,\x1b[2J\na,1,\nb,9,last\nc,,\n";

/// The paragraphs between the summary and the comparison.
fn details(arguments: &str) -> Vec<String> {
    let out = run(ROUTES, arguments).unwrap();
    let paragraphs = out.split("\n\n").skip(1);
    paragraphs.take_while(|text| text.starts_with(['"', 'r'])).map(str::to_owned).collect()
}

#[test]
fn each_group_has_its_percentiles_and_its_blanks() {
    let expected = r#""": 1 values, 0 blank cells, p50 2, p90 2, p99 2, p99.9 2
"a": 2 values, 0 blank cells, p50 1, p90 9, p99 9, p99.9 9
"b": 2 values, 1 blank cells, p50 5, p90 9, p99 9, p99.9 9
"c": 0 values, 1 blank cells"#;
    assert_eq!(details("ms --by Route"), [expected]);
}

#[test]
fn the_top_rows_are_whole_and_tie_as_in_the_file() {
    assert_eq!(details("ms --top 3"), ["route,ms,note\n a ,9,\"x,\\ny\"\nb,9,last\nb,5,"]);
    assert_eq!(details("ms --top 99")[0].lines().count(), 6);
    let of_each = "route,ms,note\n,2,\\u{1b}[2J\n a ,9,\"x,\\ny\"\nb,9,last";
    assert_eq!(details("ms --top 1 --by route")[1], of_each);
}

#[test]
fn a_wrong_group_column_or_count_is_refused() {
    assert!(run(ROUTES, "ms --by rout").unwrap_err().contains(r#"are "route", "ms", "note""#));
    assert!(run("a,A,ms\n1,2,3\n", "ms --by a").unwrap_err().contains("several columns"));
    assert!(run(ROUTES, "ms --top 0").unwrap_err().contains("a number from 1 up"));
}

#[test]
fn progress_is_shown_only_once_the_user_has_waited() {
    let shown = |is_terminal, seconds| {
        let (mut out, patience) = (Vec::new(), std::time::Duration::from_secs(seconds));
        crate::progress::showing_in(&mut out, is_terminal, patience, |it| it.next_step());
        String::from_utf8(out).unwrap()
    };
    assert_eq!(shown(false, 0), "step 1 of 4: reading the file\nstep 2 of 4: finding its rows\n");
    assert!(shown(true, 0).ends_with(" s)\r\x1B[K") && shown(true, 3600).is_empty());
}

#[track_caller]
fn assert_prints(text: &str, arguments: &str, lines: &[&str]) {
    let output = run(text, arguments).unwrap();
    for line in lines {
        assert!(output.contains(&format!("{line}\n")), "{line:?} is not in:\n{output}");
    }
}

#[test]
fn a_shifted_row_is_refused() {
    let text = "item,shelf,price,note\nbed,3,70,\ntable, ash,16,310,\nstool,5,25,worn\n";
    for arguments in ["price", "price --keep doubtful"] {
        let error = run(text, arguments).unwrap_err();
        assert!(error.contains("line 3 has 5 cells, but the header on line 1 has 4"), "{error}");
    }
}

#[test]
fn row_names_do_not_shift_the_columns() {
    let text = "height,mass\nfir,11.5,430\nbox,2.25,60\nlime,19.5,720\n";
    for arguments in ["mass", "mass --keep doubtful"] {
        assert_prints(text, arguments, &["p50 430", "largest 720 430 60"]);
    }
}

#[test]
fn sums_by_chance_are_data() {
    let text = "site,desks,phones,parking\nA,12,4,free\nB,25,3,none\nC,43,0,staff\n\
        D,20,0,free\nE,14,0,none\nF,9,0,free\nG,22,7,staff\nH,31,1,none\n";
    let remark = "took as data line 8: a sum of other rows; pass --skip if it is a total";
    assert_prints(text, "desks", &["8 values, 0 blank cells", "p50 20", remark]);
}

#[test]
fn it_reads_what_pandas_and_numpy_write() {
    let levels = "Price,Close,High\nTicker,Q,Q\nDate,,\n2025-01-06,7.5,8\n2025-01-07,6.25,7\n";
    let header = "Price,Close,High\nTicker,Q,Q\nDate,,\n2025-01-06,7.5,8";
    assert_prints(levels, "Close --top 1", &["2 values, 0 blank cells", "p50 6.25", header]);
    let hash = "# depth,temp\n2.500000e+00,1.100000e+01\n8.000000e+00,9.000000e+00\n";
    assert_prints(hash, "depth", &["largest 8 2.5"]);
    assert_prints("run,ratio\na,0.5\nb,Inf\nc,2.5\n", "ratio", &["p50 2.5", "largest inf 2.5 0.5"]);
    assert_prints("flux\n1.500E+03\n2.125E+02\n", "flux", &["largest 1500 212.5"]);
}

#[test]
fn a_missing_number_is_matched_by_its_value() {
    let text = "day,temp\nmon,3.5\ntue,-999\nwed,-999.0\nthu,-999.00\nfri,7.5\n";
    assert_prints(text, "temp --missing -999", &["2 values, 3 blank cells", "p50 3.5"]);
}

#[test]
fn the_two_zeros_tie() {
    let text = "fund,change\na,-0.0\nb,0.0\nc,-2.5\nd,0.0\n";
    assert_prints(text, "change --top 2", &["fund,change\na,-0.0\nb,0.0\n"]);
}

#[test]
fn it_points_out_groups_that_look_alike() {
    let remark = "kept apart keys that look alike: \"TX\" and \"tx\"";
    assert_prints("state,km\nTX,15\nOH,4\ntx,90\n", "km --by state", &[remark]);
}
