// These are written by hand, since the generator in _asm knows only amd64.

#include "textflag.h"

// Go's assembler lacks two instructions. Their operands are register numbers.
#define VFADD(m, n, d) WORD $(0x4e20d400 | (m)<<16 | (n)<<5 | (d))
#define VFMAX(m, n, d) WORD $(0x4e20f400 | (m)<<16 | (n)<<5 | (d))

#define ZERO(a, b, c, d) \
	VMOVI $0, a.B16; \
	VMOVI $0, b.B16; \
	VMOVI $0, c.B16; \
	VMOVI $0, d.B16

// FMA adds factor times V16…V19 to four sums.
#define FMA(factor, a, b, c, d) \
	VFMLA factor.S4, V16.S4, a.S4; \
	VFMLA factor.S4, V17.S4, b.S4; \
	VFMLA factor.S4, V18.S4, c.S4; \
	VFMLA factor.S4, V19.S4, d.S4

// ADDROW adds the sums from register number first on to the row of C at R0, and
// moves to the next row. Rows may overlap, so each is stored before the next is loaded.
#define ADDROW(first) \
	VLD1   (R0), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	VFADD(first, 16, 16); \
	VFADD(first+1, 17, 17); \
	VFADD(first+2, 18, 18); \
	VFADD(first+3, 19, 19); \
	VST1.P [V16.S4, V17.S4, V18.S4, V19.S4], (R0)(R8)

// A tile keeps sixteen sums in V0…V15, four for each row, which hides the
// latency of four FMA units.
TEXT ·tilesV4x16(SB), NOSPLIT, $0-73
	MOVD  c+0(FP), R0
	MOVD  a+8(FP), R1
	MOVD  b+16(FP), R2
	MOVD  count+24(FP), R3
	MOVD  k+32(FP), R4
	MOVD  rowA+40(FP), R5
	MOVD  stepA+48(FP), R6
	MOVD  rowB+56(FP), R7
	MOVD  rowC+64(FP), R8
	MOVBU add+72(FP), R9
	LSL   $2, R5 // strides in bytes
	LSL   $2, R6
	LSL   $2, R7
	LSL   $2, R8

tile:
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)
	MOVD R1, R10 // the tile's four rows of A
	ADD  R5, R10, R11
	ADD  R5, R11, R12
	ADD  R5, R12, R13
	ADD  R5, R13, R1
	MOVD R2, R14
	MOVD R4, R15

step:
	VLD1.P  (R14)(R7), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1R.P (R10)(R6), [V20.S4]
	VLD1R.P (R11)(R6), [V21.S4]
	VLD1R.P (R12)(R6), [V22.S4]
	VLD1R.P (R13)(R6), [V23.S4]
	FMA(V20, V0, V1, V2, V3)
	FMA(V21, V4, V5, V6, V7)
	FMA(V22, V8, V9, V10, V11)
	FMA(V23, V12, V13, V14, V15)
	SUB     $1, R15
	CBNZ    R15, step

	CBNZ   R9, accumulate
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], (R0)(R8)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], (R0)(R8)
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], (R0)(R8)
	VST1.P [V12.S4, V13.S4, V14.S4, V15.S4], (R0)(R8)
	B      next

accumulate:
	ADDROW(0)
	ADDROW(4)
	ADDROW(8)
	ADDROW(12)

next:
	SUB  $1, R3
	CBNZ R3, tile
	RET

// TERM moves R5 past a Term, which is a slice header and then the factor. It
// leaves the factor in V20, and the address of the data at offset R4 in R7.
#define TERM \
	MOVD.P  24(R5), R7; \
	VLD1R   (R5), [V20.S4]; \
	ADD     $8, R5; \
	ADD     R4, R7

TEXT ·mixV(SB), NOSPLIT, $0-36
	MOVD  dst+0(FP), R0
	MOVD  n+8(FP), R1
	MOVD  terms+16(FP), R2
	MOVD  count+24(FP), R3
	FMOVS floor+32(FP), F21
	VDUP  V21.S[0], V21.S4
	MOVD  ZR, R4

wide: // 32 elements at a time
	CMP  $32, R1
	BLT  narrow
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	MOVD R2, R5
	MOVD R3, R6

wideTerm:
	TERM
	VLD1.P 64(R7), [V16.S4, V17.S4, V18.S4, V19.S4]
	FMA(V20, V0, V1, V2, V3)
	VLD1   (R7), [V16.S4, V17.S4, V18.S4, V19.S4]
	FMA(V20, V4, V5, V6, V7)
	SUB    $1, R6
	CBNZ   R6, wideTerm

	VFMAX(21, 0, 0) // a NaN stays one
	VFMAX(21, 1, 1)
	VFMAX(21, 2, 2)
	VFMAX(21, 3, 3)
	VFMAX(21, 4, 4)
	VFMAX(21, 5, 5)
	VFMAX(21, 6, 6)
	VFMAX(21, 7, 7)
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R0)
	ADD    $128, R4
	SUB    $32, R1
	B      wide

narrow:
	CBZ   R1, done
	VMOVI $0, V0.B16
	MOVD  R2, R5
	MOVD  R3, R6

narrowTerm:
	TERM
	VLD1  (R7), [V16.S4]
	VFMLA V20.S4, V16.S4, V0.S4
	SUB   $1, R6
	CBNZ  R6, narrowTerm

	VFMAX(21, 0, 0)
	VST1.P [V0.S4], 16(R0)
	ADD    $16, R4
	SUB    $4, R1
	B      narrow

done:
	RET
