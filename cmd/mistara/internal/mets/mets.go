// Package mets reads the pictures of a book from a METS file, and adds a group of
// results to it as OCR-D's conventions ask.
package mets

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"
	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/files"
)

const maxBytes = 64 << 20

// A Book is a METS file.
type Book struct{ document *etree.Document }

// A Page is a picture of a book.
type Page struct {
	ID       string // of its division in the physical structure map, if it has one
	Location string // a path or an address
}

// A File is a result to add.
type File struct{ ID, Page, MediaType, Location string }

// withoutBOM returns data in UTF-8 if a byte order mark tells its encoding.
func withoutBOM(data []byte) []byte {
	data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data) // What it cannot decode is no XML either.
	return data
}

// IsXML reports whether a file that starts with head may be METS.
func IsXML(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(withoutBOM(head)), []byte("<")) }

// Parse reads a METS file.
func Parse(data []byte) (*Book, error) {
	if len(data) > maxBytes {
		return nil, fmt.Errorf("XML larger than the limit of %d MiB", maxBytes>>20)
	}
	text, b := withoutBOM(data), &Book{etree.NewDocument()}
	if len(text) == len(data) { // A byte order mark overrules the declaration.
		b.document.ReadSettings.CharsetReader = charset.NewReaderLabel
	}
	b.document.ReadSettings.PreserveCData = true
	b.document.WriteSettings.CanonicalText, b.document.WriteSettings.CanonicalAttrVal = true, true
	if err := b.document.ReadFromBytes(text); err != nil {
		return nil, fmt.Errorf("not an image, and not well-formed XML: %w", err)
	}
	if root := b.document.Root(); root == nil || root.Tag != "mets" {
		return nil, errors.New("not an image, and not a METS file")
	}
	return b, nil
}

// preferredGroups are the usual names of the groups with the largest pictures.
var preferredGroups = []string{"OCR-D-IMG", "MASTER", "ORIGINAL", "MAX", "PRESENTATION", "DEFAULT"}

// Pictures returns the pictures of a file group in the order of the book's pages.
// For an empty name it chooses a group.
func (b *Book) Pictures(group string) ([]Page, error) {
	var names []string
	groups := map[string][]*etree.Element{}
	for _, g := range b.document.FindElements("/mets/fileSec//fileGrp") {
		name := cmp.Or(g.SelectAttrValue("USE", ""), g.SelectAttrValue("ID", ""))
		pictures := slices.DeleteFunc(g.SelectElements("file"), func(f *etree.Element) bool { return !isPicture(f) })
		if len(pictures) > 0 && groups[name] == nil {
			names = append(names, name)
		}
		groups[name] = append(groups[name], pictures...)
	}
	if len(names) == 0 {
		return nil, errors.New("the METS file lists no pictures")
	}
	if group == "" {
		group = slices.MinFunc(names, func(a, b string) int { return groupRank(a) - groupRank(b) })
	}
	if len(groups[group]) == 0 {
		return nil, fmt.Errorf("the file group %q has no pictures: those that have are %s", group, strings.Join(names, ", "))
	}
	return b.inPageOrder(groups[group]), nil
}

func groupRank(name string) int {
	name = strings.ToUpper(name)
	if i := slices.Index(preferredGroups, name); i >= 0 {
		return i
	}
	if strings.Contains(name, "THUMB") || name == "MIN" || name == "TEASER" {
		return len(preferredGroups) + 1
	}
	return len(preferredGroups)
}

func isPicture(file *etree.Element) bool {
	mediaType, location := file.SelectAttrValue("MIMETYPE", ""), locationOf(file)
	return location != "" && (strings.HasPrefix(mediaType, "image/") || mediaType == "" && files.HasPictureExtension(location))
}

// locationOf prefers a local copy, which OCR-D lists beside the address.
func locationOf(file *etree.Element) (location string) {
	for _, l := range file.SelectElements("FLocat") {
		if href := strings.TrimSpace(l.SelectAttrValue("href", "")); location == "" || href != "" && !strings.HasPrefix(href, "http") {
			location = href
		}
	}
	return location
}

// divisions returns those of the physical structure map that point to files, in order.
func (b *Book) divisions() (divisions []*etree.Element) {
	var visit func(*etree.Element)
	visit = func(parent *etree.Element) {
		for _, div := range parent.SelectElements("div") {
			if div.SelectElement("fptr") != nil {
				divisions = append(divisions, div)
			}
			visit(div)
		}
	}
	maps := b.document.Root().SelectElements("structMap")
	if len(maps) > 0 {
		visit(maps[max(0, slices.IndexFunc(maps, func(m *etree.Element) bool { return strings.EqualFold(m.SelectAttrValue("TYPE", ""), "physical") }))])
	}
	order := func(div *etree.Element) int {
		n, _ := strconv.Atoi(strings.TrimSpace(div.SelectAttrValue("ORDER", ""))) // Without one, the file's order holds.
		return n
	}
	slices.SortStableFunc(divisions, func(a, b *etree.Element) int { return cmp.Compare(order(a), order(b)) })
	return divisions
}

// inPageOrder puts last the pictures that are on no page.
func (b *Book) inPageOrder(pictures []*etree.Element) (pages []Page) {
	byID, placed := map[string]*etree.Element{}, map[*etree.Element]bool{}
	for _, f := range pictures {
		byID[f.SelectAttrValue("ID", "")] = f
	}
	for _, div := range b.divisions() {
		for _, pointer := range append(div.FindElements("fptr[@FILEID]"), div.FindElements("fptr//area[@FILEID]")...) {
			if f := byID[pointer.SelectAttrValue("FILEID", "")]; f != nil && !placed[f] {
				placed[f], pages = true, append(pages, Page{div.SelectAttrValue("ID", ""), locationOf(f)})
			}
		}
	}
	for _, f := range pictures {
		if !placed[f] {
			pages = append(pages, Page{Location: locationOf(f)})
		}
	}
	return pages
}

// Add puts results in a file group, which it creates if need be, and on their
// pages. It reports whether any was not there yet.
func (b *Book) Add(group string, results []File) (changed bool) {
	listed, divisions := map[string]bool{}, map[string]*etree.Element{}
	for _, f := range b.document.FindElements("/mets/fileSec//file") {
		listed[f.SelectAttrValue("ID", "")] = true
	}
	for _, div := range b.divisions() {
		divisions[div.SelectAttrValue("ID", "")] = div
	}
	root := b.document.Root()
	section := root.SelectElement("fileSec")
	var g *etree.Element
	for _, candidate := range b.document.FindElements("/mets/fileSec//fileGrp") {
		if candidate.SelectAttrValue("USE", "") == group {
			g = candidate
		}
	}
	for _, r := range results {
		div := divisions[r.Page]
		if listed[r.ID] || div == nil || section == nil {
			continue
		}
		if changed = true; g == nil {
			g = insertAfterLast(section, "fileGrp", "USE", group)
		}
		file := insertAfterLast(g, "file", "ID", r.ID, "MIMETYPE", r.MediaType)
		location := insertAfterLast(file, "FLocat", "LOCTYPE", "OTHER", "OTHERLOCTYPE", "FILE", "xlink:href", r.Location)
		if root.SelectAttr("xmlns:xlink") == nil {
			location.CreateAttr("xmlns:xlink", "http://www.w3.org/1999/xlink")
		}
		insertAfterLast(div, "fptr", "FILEID", r.ID)
	}
	return changed
}

// insertAfterLast adds an element on a line of its own, after the last of its kind
// in parent. attributes are names and values in turn.
func insertAfterLast(parent *etree.Element, tag string, attributes ...string) *etree.Element {
	e := etree.NewElement(tag)
	e.Space = parent.Space
	for pair := range slices.Chunk(attributes, 2) {
		e.CreateAttr(pair[0], pair[1])
	}
	indent := "\n"
	for p := parent; p.Parent() != nil && p.Parent().Parent() != nil; p = p.Parent() {
		indent += "  "
	}
	if len(parent.Child) == 0 {
		parent.CreateText(indent)
	}
	at := 0
	for i, child := range slices.Backward(parent.Child) {
		if sibling, ok := child.(*etree.Element); ok && sibling.Tag == tag {
			at = i + 1
			break
		}
	}
	parent.InsertChildAt(at, etree.NewText(indent+"  "))
	parent.InsertChildAt(at+1, e)
	return e
}

// Save replaces the file at path, in UTF-8.
func (b *Book) Save(path string) error {
	for _, token := range b.document.Child {
		if declaration, ok := token.(*etree.ProcInst); ok && declaration.Target == "xml" {
			declaration.Inst = `version="1.0" encoding="UTF-8"`
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := b.document.WriteTo(w)
		return err
	})
}
