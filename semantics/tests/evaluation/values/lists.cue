@experiment(openlists)

import "list"

// Lists merge by position, unless something closes them.
merged: [3] & [_, 4] //= [3,4]
computed: list.Concat([[1], [2]]) & [_, _, 3] //= [1,2,3]
sliced: [1, 2][:1] & [_, 9] //= [1,9]
pastOpen: merged[5] //= incomplete

#Pair: [int, int]
#Nested: rows: [[1]]
#Many: [...int]
shorter: #Pair & [1] & [_, 2] //= [1,2]
longer: #Pair & [1, 2, 3] //= error
deeper: #Nested & {rows: [[1, 2]]} //= error
reopened: #Pair... & [1, 2, 3] //= [1,2,3]
withTail: #Many & [1] & [_, 2] //= [1,2]
called: close([1]) & [1, 2] //= error

// A tail still says what may follow, so it keeps alternatives apart.
twoTails: ([...int] | [...string]) & [] //= incomplete
tailOrNone: ([...int] | [1]) & [1] //= incomplete

// `#` closes one level.
fixed: #[1] & [1, 2] //= error
fixedInside: #[[1]] & [[1, 2]] //= [[1,2]]
pastFixed: #[1][3] //= error
sealed: #{a: 1} & {b: 2} //= error
sealedInside: #{a: {}} & {a: b: 2} //= {"a":{"b":2}}
