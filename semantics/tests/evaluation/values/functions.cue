@experiment(functions)

import "strings"

// Arguments go by position or by label. A default serves only where none is given.
_scale: func(n: int, by: int = 2) -> int: n * by
byPosition: _scale(3, 4) //= 12
byLabel: _scale(by: 5, n: 3) //= 15
byDefault: _scale(3) //= 6
notByDefault: _scale(3, int) //= incomplete
wrongKind: _scale("3") //= error
lacking: _scale() //= error

// An argument that is still to come hides no conflict. A default is judged where its literal stands.
_later: int
waiting: _scale(_later + 1) //= incomplete
wrongAnyway: (func(int) -> int: "a")(_later + 1) //= error
wrongDefault: (func(n: <3 = 5): n)(1) //= error

// `!` and `?` take a label, and `_~` takes none.
_greet: func(_~name: string, mark!: string, title?: string): {
	if title != _|_ {text: "\(title) \(name)\(mark)"}
	if title == _|_ {text: name + mark}
}
plain: _greet("Ada", mark: "!").text //= "Ada!"
titled: _greet("Ada", title: "Dr", mark: "?").text //= "Dr Ada?"
markByPosition: _greet("Ada", "!") //= error
nameByLabel: _greet(name: "Ada", mark: "!") //= error

// A constraint fills and closes its argument, and a result its value.
#Size: {width: int, height: *1 | int}
_area: func(size: #Size): size.width * size.height
filled: _area({width: 3}) //= 3
stray: _area({width: 3, depth: 1}) //= error
_square: func(side: int) -> #Size: {width: side, height: side}
closedResult: _square(2) & {depth: 1} //= error

// A function sees the place of its literal, late-bound like any reference.
#Meter: {rate: int, _cost: func(n: int): n * rate, total: _cost(10)}
captured: (#Meter & {rate: 3}).total //= 30
_adder: func(n: int): func(m: int): n + m
curried: _adder(1)(2) //= 3
sameCapture: (_adder(1) & _adder(1))(2) //= 3
otherCapture: (_adder(1) & _adder(2))(2) //= error
partial: _scale(by: 10, ...)(4) //= 40

// A function must accept all that its type allows, and declare a result within the type's.
_apply: func(f: func(>0 & int) -> number): f(2)
fits: _apply(func(n: int) -> int: n + 1) //= 3
tooNarrow: _apply(func(n: >1 & int) -> int: n) //= error
undeclaredResult: _apply(func(n: int): n) //= error
calledType: (func(int) -> int)(1) //= error

// A call may be embedded, and give a choice.
embeddedChoice: {j: 1, (func(n: int): *{a: n} | {b: n})(j)} //= {"j":1,"a":1}
choiceAsArgument: {j: 1, (func(s: _): s)(*{a: j} | {b: j})} //= {"j":1,"a":1}

// It may call itself once.
_sum: func(n: int) -> int: [if n == 0 {0}, if n > 0 {n + _sum(n-1)}][0]
once: _sum(1) //= 1
twice: _sum(2) //= error
nested: _scale(_scale(_scale(1))) //= 8

// The library's functions are values, and take labels.
_shout: strings.ToUpper
stored: _shout("a") //= "A"
labelled: strings.Repeat(count: 2, s: "ab") //= "abab"
compared: _shout != null //= true
asValidator: 1 & _scale //= error

// A function that is still to be given may be called. What a body selects from is judged whole.
#Hook: {run!: func() -> int, result: run()}
hooked: (#Hook & {run: func() -> int: 7}).result //= 7
unhooked: {run?: _, result: run()}.result //= incomplete
_template: {n: <3, out: 1}
selected: (func(): (_template & {n: 5}).out)() //= error

// A validator in a signature is given the benefit of the doubt.
validated: ((func(=~"a") -> _) & (func(strings.MinRunes(1)) -> int: 1))("a") //= 1

// The literals of a result stand side by side, so their labels go by name.
sideBySide: (func() -> {q: 1}: {r: 2} & {i: 3})() //= {"i":3,"q":1,"r":2}
afterResult: (func(): {t: 1, b: 2})() & {a: 3} //= {"t":1,"b":2,"a":3}
