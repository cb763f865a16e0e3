// Package ignore decides which files to leave out, by patterns in gitignore's syntax.
package ignore

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// FileName is the name of a pattern file, which applies in its directory and below.
const FileName = ".verifuzzyignore"

// Rules are patterns, of which the last that matches a path decides.
type Rules []rule

type rule struct {
	prefix          string // the directory that it applies below, with a final slash
	glob            string
	isLiteral       bool // the glob has no wildcards
	isAnchored      bool // it matches the path below prefix, and not the base name
	isDirectoryOnly bool
	isNegated       bool

	text, source string // for messages: the pattern, and where it is from
}

// defaultRules exclude version control, and the temporary files of file managers and office programs.
var defaultRules, _ = CompilePatterns([]string{".git", ".hg", ".svn", ".bzr", ".jj", "_darcs/", "CVS/", ".DS_Store", "Thumbs.db", "~$*", ".~lock.*#"})

// findRule returns the last rule that matches name, or nil.
func (rules Rules) findRule(name string, isDirectory bool) *rule {
	if len(rules) == 0 {
		return nil
	}
	name = norm.NFC.String(name)
	base := path.Base(name)
	for i := range slices.Backward(rules) {
		r := &rules[i]
		subject, isBelow := strings.CutPrefix(name, r.prefix)
		if !r.isAnchored {
			subject = base
		}
		if isBelow && (isDirectory || !r.isDirectoryOnly) && (r.isLiteral && subject == r.glob || !r.isLiteral && doublestar.MatchUnvalidated(r.glob, subject)) {
			return r
		}
	}
	return nil
}

// CompilePatterns compiles patterns from a command line. roots are the spellings of the path
// to their directory. A pattern that starts with one also applies relative to that directory.
func CompilePatterns(patterns []string, roots ...string) (rules Rules, _ error) {
	for _, typed := range Anchor(patterns, append(slices.Clip(roots), ".")...) {
		r, err := parseRule(filepath.ToSlash(typed))
		if err != nil {
			return nil, fmt.Errorf("the pattern %q %w", typed, err)
		}
		rules = append(rules, r)
	}
	return rules, nil
}

// parseFile returns the rules in the content of a pattern file.
func parseFile(file []byte) (rules Rules, _ error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), file)
	if err != nil {
		return nil, err
	}
	for n, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		if strings.HasPrefix(line, "#") || strings.TrimSpace(line) == "" {
			continue
		}
		// A guess at its code page could let in what it is to keep out.
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return nil, fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", n+1)
		}
		trimmed := strings.TrimRight(line, " ")
		if backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`)); backslashes%2 == 1 && trimmed != line {
			trimmed += " "
		}
		r, err := parseRule(trimmed)
		if err != nil {
			return nil, fmt.Errorf("line %d, %q, %w", n+1, line, err)
		}
		rules = append(rules, r)
		// To git, stray white space and Windows' backslashes are part of a name. Reading a
		// pattern only that way would upload what it was written to exclude.
		if lenient := strings.ReplaceAll(strings.TrimSpace(trimmed), `\`, "/"); lenient != trimmed && !escapePattern.MatchString(trimmed) {
			if extra, err := parseRule(lenient); err == nil && !extra.isNegated {
				rules = append(rules, extra)
			}
		}
	}
	return rules, nil
}

// escapePattern matches a backslash that cannot be meant as a path separator.
var escapePattern = regexp.MustCompile(`^\s*[#!]|^\\[#!*?\[]|\\[\s\\]`)

// globReplacer spells in doublestar's syntax what gitignore's has otherwise.
var globReplacer = strings.NewReplacer(
	`\\`, `\\`, `\{`, `\{`, `\}`, `\}`, "{", `\{`, "}", `\}`,
	"[:alnum:]", "0-9A-Za-z", "[:alpha:]", "A-Za-z", "[:digit:]", "0-9", "[:lower:]", "a-z", "[:upper:]", "A-Z",
	"[:xdigit:]", "0-9A-Fa-f", "[:blank:]", " \t", "[:space:]", " \t-\r",
)

func parseRule(pattern string) (r rule, _ error) {
	r.text, r.isNegated = strings.CutPrefix(pattern, "!")
	pattern, r.isDirectoryOnly = strings.CutSuffix(norm.NFC.String(r.text), "/")
	if r.isAnchored = strings.Contains(pattern, "/"); strings.HasSuffix(pattern, "/**") {
		pattern += "/*" // what is inside, and not the directory itself
	}
	r.glob = globReplacer.Replace(strings.TrimPrefix(pattern, "/"))
	r.isLiteral = !strings.ContainsAny(r.glob, `*?[\`)
	switch {
	case r.glob == "":
		return r, errors.New("names nothing")
	case strings.ContainsRune(r.glob, 0):
		return r, errors.New("contains a NUL byte")
	case !doublestar.ValidatePattern(r.glob):
		return r, errors.New("has an unclosed bracket, or ends with a backslash")
	case strings.Contains(r.glob, "[:") && strings.Contains(r.glob, ":]"):
		return r, errors.New("has a class of characters that is not supported")
	}
	return r, nil
}
