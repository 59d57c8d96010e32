//! A form that is not read is named.

use crate::containers::zip;
use crate::support::*;

#[test]
fn each_form_is_called_by_its_name() {
    let tar = [&b"a.csv"[..], &[0; 252], b"ustar\x0000", &[0; 247], CLEAN.as_bytes()].concat();
    let compound = |stream: &str| [&b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"[..], &[0; 600], &utf16_le(stream)].concat();
    let noise: Vec<u8> = (0..2000_u32).map(|index| (index * index / 7 + 65) as u8).collect();
    let forms: &[(&[u8], &str)] = &[
        (b"UNA:+.? 'UNB+UNOC:3+A:500+B:500+170101:0900+1'UNH+1+MSCONS:D:04B:UN'QTY+220:4'", "EDIFACT message (MSCONS)"),
        (b"\xef\xbb\xbfUNB+UNOC:3+A+B'\nUNH+1+UTILMD'\n", "EDIFACT"),
        (b"<?xml version=\"1.0\"?>\n<feed xmlns:espi=\"http://naesb.org/espi\">", "Green Button"),
        (b"<CDSDATA xmlns=\"http://www.ote-cr.cz/schema/cds/data\">", "OTE"),
        (
            b"<?xml version=\"1.0\"?><Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\"><Table>",
            "SpreadsheetML",
        ),
        (&utf16_le("\u{feff}<data>\n<time>2017-01-01</time></data>"), "it is XML"),
        (b"<meta charset=utf-8><table><tr><td>Datum</td></tr></table>", "HTML"),
        (b"100,NEM12,201701020000,A,B\n200,1234567890,E1,1,E1,N1,1,kWh,30,\n", "NEM12"),
        (b"200,1234567890,E1,1,E1,N1,1,kWh,30,\n300,20170101,1,2\n", "NEM12"),
        (b"%PDF-1.4\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (b"SQLite format 3\0", "SQLite"),
        (b"\0\x01\0\0Standard Jet DB\0", "Access"),
        (b"\x03\x75\x01\x1f\x02\0\0\0\x61\0\x15\0\0\0", "dBase"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (&gzip(&tar), "tar"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
        (b"Obj\x01\x04", "Avro"),
        (b"ARROW1\0\0", "Arrow"),
        (b"ORC\x11\0\0", "ORC"),
        (b"\x80\x04\x95", "pickle"),
        (&zip(&[("[Content_Types].xml", b""), ("word/document.xml", b"")]), "Word"),
        (&compound("EncryptedPackage"), "password-protected"),
        (&noise, "binary data"),
    ];
    for (file, name) in forms {
        assert_refused(file, &import(), name);
        assert_refused(file, &import(), "which is not read; ");
    }
}

#[test]
fn a_table_that_starts_like_one_of_them_is_read() {
    for first in ["ORC", "PAR1", "<id>", "UNA", "BM"] {
        let file = format!("{first},point,time,volume\nx,A,2017-01-01,5\n");
        assert_eq!(values(file, &import(), "volume"), ["5"], "{first}");
    }
}
