// A `!` field that contradicts itself fails whatever looks into its struct afterwards, at any depth.
early: _broken.ok //= 1
_broken: {ok: 1, deep: down: port!: 80 & 443}
selected: _broken.ok //= error
looped: [for name, _ in _broken {name}] //= error
counted: len(_broken) //= error
tested: _broken != _|_ //= false
_list: [{port!: 80, port?: 443}]
indexed: _list[0] //= error

// It also keeps the struct from being checked for stray fields.
#Sum: total!: 1 + "one"
_unchecked: #Sum & {stray: 1}
//= _unchecked.stray: 1

// Its value cannot be unified with an atom, not even an equal one.
#Fixed: {version!: 1, kind!: string}
sameAtom: #Fixed.version & 1 //= error
sameType: #Fixed.version & int //= incomplete
anyAtom: #Fixed.kind & "job" //= incomplete
embedsOwn: {part, part!: 1} //= error
twoDisjunctions: #Either.kind //= incomplete
#Either: {kind?: _ | null, kind!: string | "job"}
