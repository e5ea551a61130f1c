package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/text/unicode/norm"

	"github.com/mistara-dev/mistara/core/format"
)

// A Pair is a result and what it describes.
type Pair struct {
	Result  File
	Picture File
	// Page is the page of Picture, from 1. It is 0 if the result names none, which
	// is right only for a file of one page.
	Page int
}

// A Leftover is a file that is in no pair.
type Leftover struct {
	File File
	Err  error // why, without the file's name
}

func (l Leftover) String() string { return fmt.Sprintf("%s: %v", l.File.Path(), l.Err) }

// The reasons for a Leftover that callers may treat apart. Others are that a
// result cannot be read or could describe several pictures.
var (
	ErrNoResult  = errors.New("no PAGE, ALTO or JSON file describes it")
	ErrNoPicture = errors.New("its picture is missing")
	ErrDuplicate = errors.New("it is not used") // another result describes the same page
)

// ListAll lists files, folders and zips, and sorts their files into pictures and
// results. A file that several of them hold comes once. Unlisted files are among
// the results, where reading them says what is wrong.
func ListAll(ctx context.Context, names ...string) (results, pictures []File, err error) {
	seen := map[string]bool{}
	for _, name := range names {
		files, err := List(ctx, name)
		if err != nil {
			return nil, nil, err
		}
		for _, f := range files {
			switch id := absolute(f.Path()); {
			case seen[id]:
			case f.Kind == Picture:
				seen[id], pictures = true, append(pictures, f)
			default:
				seen[id], results = true, append(results, f)
			}
		}
	}
	return results, pictures, nil
}

// Find is ListAll and then Match.
func Find(ctx context.Context, names ...string) ([]Pair, []Leftover, error) {
	results, pictures, err := ListAll(ctx, names...)
	if err != nil {
		return nil, nil, err
	}
	return Match(ctx, results, pictures)
}

// Match pairs results with pictures, in the order of the results. Every file is in
// a pair or is left over, but for XML and JSON of other kinds, such as METS. It
// reads the results and not the pictures. The only error is that of ctx.
//
// The picture of a.xml, a.alto.xml or a.jpg.xml is called a or has the name that
// the file gives, whatever its extension and case. That of a.p0002.xml may be page
// 2 of a. It is looked for beside the result, in a folder of the same name within
// another folder or zip, and one folder up. Failing that it may be anywhere, if no
// other has its name and neither file's folder has pairs of the nearer kind.
func Match(ctx context.Context, results, pictures []File) ([]Pair, []Leftover, error) {
	claims := make([]claim, len(results))
	var readers sync.WaitGroup
	var next atomic.Int64
	for range runtime.GOMAXPROCS(0) {
		readers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(claims)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				c := &claims[i]
				p, err := results[i].ReadPage()
				if c.result, c.err = results[i], err; err == nil {
					c.named = p.Image
				}
			}
		})
	}
	readers.Wait()
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	claims = slices.DeleteFunc(claims, func(c claim) bool { return errors.Is(c.err, format.ErrUnknown) })

	index, paired := newNameIndex(pictures, WithoutExtension), map[string]bool{}
	for i := range claims {
		if c := &claims[i]; c.err == nil && c.choose(index, index.near) {
			paired["result "+c.result.folder()], paired["picture "+c.picture.folder()] = true, true
		}
	}
	anywhere := func(result File, name string) ([]File, int) {
		if found := index.byName[name]; len(found) > 0 && !paired["result "+result.folder()] && !paired["picture "+found[0].folder()] {
			return found, 0
		}
		return nil, 0
	}
	for i := range claims {
		if c := &claims[i]; c.err == nil && c.picture.root == nil && !c.choose(index, anywhere) && c.err == nil {
			if c.err = ErrNoPicture; c.named != "" {
				c.err = fmt.Errorf("%w: none near it has its name, or the name %q that it gives", ErrNoPicture, c.named)
			}
		}
	}
	pairs, leftovers := settle(claims, pictures)
	return pairs, leftovers, nil
}

// A claim is a result in search of its picture.
type claim struct {
	result File
	named  string // the name of the picture within it
	option
	err error
}

// An option is a page that a result may describe.
type option struct {
	picture   File
	page      int
	closeness int
}

// choose sets the claim's picture, or its error if it is ambiguous, from those that
// lookUp gives for a name. It reports whether there is a picture now.
func (c *claim) choose(index nameIndex, lookUp func(File, string) ([]File, int)) bool {
	options := func(name string, page int) (found []option) {
		pictures, closeness := lookUp(c.result, fold(name))
		for _, p := range pictures {
			found = append(found, option{p, page, closeness})
		}
		return found
	}
	stem := resultStem(path.Base(c.result.Name))
	own := options(stem, 0)
	if document, number := cutPageNumber(stem); number > 0 {
		own = append(own, options(document, number)...)
	}
	name, fragment, _ := strings.Cut(c.named[strings.LastIndexAny(c.named, `/\`)+1:], "#page=")
	number, _ := strconv.Atoi(fragment) // 0 is no page
	named := options(name, number)
	if len(named) == 0 && HasPictureExtension(name) {
		named = options(WithoutExtension(name), number)
	}

	agreed := slices.DeleteFunc(slices.Clone(named), func(n option) bool {
		return !slices.ContainsFunc(own, func(o option) bool { return o.picture == n.picture && (o.page == n.page || o.page*n.page == 0) })
	})
	all := slices.Concat(agreed, own, named)
	if len(all) == 0 {
		return false
	}
	best := slices.MaxFunc(all, func(a, b option) int { return a.closeness - b.closeness })
	for _, o := range all {
		switch {
		case o.closeness < best.closeness:
		case o.picture == best.picture && o.page*best.page == 0:
			best.page += o.page
		case o == best:
		// Copies of one picture in several formats differ only in the extension.
		case o.picture != best.picture && o.picture.folder() == best.picture.folder() && (slices.Contains(agreed, best) || index.stem(o.picture) == index.stem(best.picture)):
		case slices.ContainsFunc(agreed, func(a option) bool { return a.picture == best.picture }) && !slices.Contains(agreed, o):
		default:
			c.err = fmt.Errorf("it could describe %v or %v: its own name and the name %q that it gives do not settle which", best, o, c.named)
			return false
		}
	}
	c.option = best
	return true
}

func (o option) String() string {
	if o.page > 0 {
		return fmt.Sprintf("page %d of %s", o.page, o.picture.Path())
	}
	return o.picture.Path()
}

// settle gives each page to the best of the results that claim it.
func settle(claims []claim, pictures []File) (pairs []Pair, leftovers []Leftover) {
	best, described := map[option]*claim{}, map[File]bool{}
	for i := range claims {
		c := &claims[i]
		page := option{picture: c.picture, page: max(1, c.page)}
		if other := best[page]; c.err == nil && (other == nil || cmp.Or(c.closeness-other.closeness, formatRank(other.result)-formatRank(c.result)) > 0) {
			best[page], described[c.picture] = c, true
		}
	}
	for i := range claims {
		c := &claims[i]
		switch other := best[option{picture: c.picture, page: max(1, c.page)}]; {
		case c.err != nil:
			leftovers = append(leftovers, Leftover{c.result, c.err})
		case other != c:
			leftovers = append(leftovers, Leftover{c.result, fmt.Errorf("%w, as %s describes %v", ErrDuplicate, other.result.Path(), c.option)})
		default:
			pairs = append(pairs, Pair{c.result, c.picture, c.page})
		}
	}
	for _, p := range pictures {
		if !described[p] {
			leftovers = append(leftovers, Leftover{p, ErrNoResult})
		}
	}
	return pairs, leftovers
}

// formatRank is lowest for the result to prefer. Transkribus exports its own PAGE
// beside a folder of ALTO.
func formatRank(f File) int {
	switch {
	case extension(f.Name) == ".json":
		return 2
	case formatSuffix.MatchString(WithoutExtension(f.Name)) || strings.EqualFold(path.Base(path.Dir(f.Name)), "alto"):
		return 1
	}
	return 0
}

// Counterparts returns, for each of results, the one of others that has its name in
// a folder of the same name, whatever their formats. It reads no file. The others
// that remain are left over.
func Counterparts(results, others []File) (map[File]File, []Leftover) {
	index := newNameIndex(others, resultStem)
	found, used := map[File]File{}, map[File]bool{}
	for _, r := range results {
		near, _ := index.counterpart(r, index.stem(r))
		if len(near) == 0 || slices.ContainsFunc(near, func(f File) bool { return f.folder() != near[0].folder() }) {
			continue
		}
		found[r] = slices.MinFunc(near, func(a, b File) int { return formatRank(a) - formatRank(b) })
		for _, f := range near {
			if used[f] = true; path.Base(f.Name) == path.Base(r.Name) {
				found[r] = f
			}
		}
	}
	var leftovers []Leftover
	for _, f := range others {
		if !used[f] {
			leftovers = append(leftovers, Leftover{f, errors.New("no file of the other side has its name")})
		}
	}
	return found, leftovers
}

// fold makes names equal that differ in case, or as macOS and other systems spell accents.
func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// A nameIndex finds files by their name, with or without its extension.
type nameIndex struct {
	cut    func(string) string
	byName map[string][]File
	// byPath has a name after the absolute path of its folder; byEnd after each of
	// the ends of that path which hold at least the folders of File.Name.
	byPath, byEnd map[string][]File
}

func (x nameIndex) stem(f File) string { return fold(x.cut(path.Base(f.Name))) }

func newNameIndex(files []File, cut func(string) string) nameIndex {
	x := nameIndex{cut, map[string][]File{}, map[string][]File{}, map[string][]File{}}
	for _, f := range files {
		const maxSteps = 4 // that a result's path may have beyond the picture's
		steps := strings.Split(strings.Trim(f.root.dir, "/"), "/")
		for _, name := range slices.Compact([]string{x.stem(f), fold(path.Base(f.Name))}) {
			x.byName[name] = append(x.byName[name], f)
			key := path.Join(f.folder(), name)
			x.byPath[key] = append(x.byPath[key], f)
			key = path.Join(fold(withoutFormatFolder(path.Dir(f.Name))), name)
			x.byEnd[key] = append(x.byEnd[key], f)
			for i := 1; i <= min(maxSteps, len(steps)) && steps[len(steps)-i] != ""; i++ {
				key = path.Join(fold(steps[len(steps)-i]), key)
				x.byEnd[key] = append(x.byEnd[key], f)
			}
		}
	}
	return x
}

// withoutFormatFolder returns the folder above one in which Transkribus keeps a format.
func withoutFormatFolder(dir string) string {
	if base := strings.ToLower(path.Base(dir)); base == "page" || base == "alto" {
		return path.Dir(dir)
	}
	return dir
}

// How close a picture is to a result.
const (
	inParent = iota + 1
	inCounterpart
	inSameFolder
)

// near returns the closest files of a name.
func (x nameIndex) near(result File, name string) (_ []File, closeness int) {
	for _, dir := range []string{result.folder(), withoutFormatFolder(result.folder())} {
		if found := x.byPath[path.Join(dir, name)]; found != nil && name != "" {
			return found, inSameFolder
		}
	}
	if found, closeness := x.counterpart(result, name); found != nil {
		return found, closeness
	}
	return x.byPath[path.Join(path.Dir(result.folder()), name)], inParent
}

func (x nameIndex) counterpart(result File, name string) (_ []File, closeness int) {
	return x.byEnd[path.Join(fold(withoutFormatFolder(path.Dir(result.Name))), name)], inCounterpart
}
