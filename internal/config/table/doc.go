// Package table reads the operator's tables, [Portability], [Callers] and
// [Locations], from CSV files as spreadsheets save them.
//
// A file becomes lines of UTF-8 (text.go), a line becomes cells (split.go), and
// a header gives the cells their meaning (header.go, sheet.go). A cell that could
// be read in two ways is a [Fault]. A table never changes once it has been read:
// a [Source] swaps in a new one.
package table
