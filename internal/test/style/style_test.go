// Package style holds the project's own lint rules, which make lint runs.
package style

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// eachFile parses every Go file of the repository.
func eachFile(t *testing.T, visit func(path string, positions *token.FileSet, file *ast.File)) {
	t.Helper()
	err := filepath.WalkDir(testenv.Root(t), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "testdata"}, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go"):
			return nil
		}
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, path, nil, parser.ParseComments)
		if err == nil {
			visit(path, positions, file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func mentions(n ast.Node, variable ast.Expr) (found bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		name, ok := n.(*ast.Ident)
		found = found || ok && name.Name == types.ExprString(variable)
		return !found
	})
	return found
}

// hidesAStep reports whether an initialiser does more than give the condition its value.
func hidesAStep(init ast.Stmt, condition ast.Node) bool {
	assignment, ok := init.(*ast.AssignStmt)
	switch {
	case !ok:
		return init != nil
	case assignment.Tok == token.DEFINE:
		return !slices.ContainsFunc(assignment.Lhs, func(variable ast.Expr) bool { return mentions(condition, variable) })
	default:
		return assignment.Tok != token.ASSIGN || len(assignment.Rhs) != 1 || !mentions(condition, assignment.Lhs[len(assignment.Lhs)-1])
	}
}

func TestInitialisersHoldOnlyWhatIsTested(t *testing.T) {
	eachFile(t, func(_ string, positions *token.FileSet, file *ast.File) {
		ast.Inspect(file, func(n ast.Node) bool {
			hides := false
			switch s := n.(type) {
			case *ast.IfStmt:
				hides = hidesAStep(s.Init, s.Cond)
			case *ast.SwitchStmt:
				hides = s.Tag == nil && hidesAStep(s.Init, s.Body) || s.Tag != nil && hidesAStep(s.Init, s.Tag)
			}
			if hides {
				t.Errorf("%s: the condition does not test what the initialiser does: make it a statement of its own", positions.Position(n.Pos()))
			}
			return true
		})
	})
}

func TestEveryPackageSaysWhatItIsFor(t *testing.T) {
	documented := map[string]bool{}
	eachFile(t, func(path string, _ *token.FileSet, file *ast.File) {
		documented[filepath.Dir(path)] = documented[filepath.Dir(path)] || file.Doc != nil
	})
	for dir, ok := range documented {
		if !ok {
			t.Errorf("%s: the package has no comment", dir)
		}
	}
}
