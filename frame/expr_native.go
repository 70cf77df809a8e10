package frame

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/function/native"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// CxxFunction is a scalar function written in C++. Get one from [CxxFunc].
type CxxFunction struct {
	fn  *scalar.Func
	err error
}

// CxxFunc makes a function that is compiled into the loop of each query that
// calls it. source must define a C++ function of the given name. Its result and
// parameters can be bools, integers, floats, and text as std::string_view.
// <math.h> and <stdint.h> are already included.
//
// source is trusted code: it runs in your process, where a crash or an exception
// ends the program, so never build it from a user's input. The function is called
// from many threads, in any order and any number of times for a row.
//
// A mistake in the arguments is reported by the operation that takes a call, and
// one in the C++ when a query is collected.
func CxxFunc(source, name string, result arrow.DataType, params ...arrow.DataType) CxxFunction {
	var types []scalar.Type
	var f CxxFunction
	for _, dt := range append([]arrow.DataType{result}, params...) {
		t, err := namedType(dt)
		types, f.err = append(types, t), cmp.Or(f.err, err)
	}
	if f.err == nil {
		f.fn, f.err = native.Function{Source: source, Name: name, Result: types[0], Params: types[1:]}.Func()
	}
	if f.err != nil {
		f.err = fmt.Errorf("the C++ function %q: %w", name, f.err)
	}
	return f
}

// Call applies the function. Where an argument is NULL, so is the result, and the
// function does not run. Arguments are converted as in arithmetic: any number can
// become a float64, and an integer that does not fit its parameter is an overflow.
func (f CxxFunction) Call(args ...Operand) Expr {
	if f.fn == nil {
		return invalid(cmp.Or(f.err, errors.New("the zero CxxFunction is no function; get one from CxxFunc")))
	}
	return call(f.fn, args...)
}
