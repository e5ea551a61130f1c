// These are written by hand, since the generator in _asm knows only amd64.

#include "textflag.h"

// Go's assembler lacks three instructions. Their operands are register numbers.
#define VFADD(m, n, d) WORD $(0x4e20d400 | (m)<<16 | (n)<<5 | (d))
#define VFSUB(m, n, d) WORD $(0x4ea0d400 | (m)<<16 | (n)<<5 | (d))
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

// BIAS starts a row's sums from V24…V27.
#define BIAS(a, b, c, d) \
	VMOV V24.B16, a.B16; \
	VMOV V25.B16, b.B16; \
	VMOV V26.B16, c.B16; \
	VMOV V27.B16, d.B16

// CLAMPROW stores the sums from register number first on, at least V28, in the
// row of C at R0, and moves to the next row.
#define CLAMPROW(first) \
	VFMAX(28, first, 16); \
	VFMAX(28, first+1, 17); \
	VFMAX(28, first+2, 18); \
	VFMAX(28, first+3, 19); \
	VST1.P [V16.S4, V17.S4, V18.S4, V19.S4], (R0)(R8)

TEXT ·convolveV4x16(SB), NOSPLIT, $0-84
	MOVD  c+0(FP), R0
	MOVD  a+8(FP), R1
	MOVD  b+16(FP), R2
	MOVD  bias+24(FP), R3
	VLD1  (R3), [V24.S4, V25.S4, V26.S4, V27.S4]
	MOVD  count+32(FP), R3
	MOVD  n+40(FP), R8
	MOVD  k+48(FP), R4
	MOVD  spans+56(FP), R7
	MOVD  rowA+64(FP), R5
	MOVD  spanA+72(FP), R6
	FMOVS floor+80(FP), F28
	VDUP  V28.S[0], V28.S4
	SUB   R4, R6 // from the end of one span to the start of the next
	LSL   $2, R5 // strides in bytes
	LSL   $2, R6
	LSL   $2, R8

tile:
	BIAS(V0, V1, V2, V3)
	BIAS(V4, V5, V6, V7)
	BIAS(V8, V9, V10, V11)
	BIAS(V12, V13, V14, V15)
	MOVD R1, R10 // the tile's four rows of A
	ADD  R5, R10, R11
	ADD  R5, R11, R12
	ADD  R5, R12, R13
	ADD  R5, R13, R1
	MOVD R2, R14
	MOVD R7, R9

span:
	MOVD R4, R15

step:
	VLD1.P  64(R14), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1R.P 4(R10), [V20.S4]
	VLD1R.P 4(R11), [V21.S4]
	VLD1R.P 4(R12), [V22.S4]
	VLD1R.P 4(R13), [V23.S4]
	FMA(V20, V0, V1, V2, V3)
	FMA(V21, V4, V5, V6, V7)
	FMA(V22, V8, V9, V10, V11)
	FMA(V23, V12, V13, V14, V15)
	SUB     $1, R15
	CBNZ    R15, step

	ADD  R6, R10
	ADD  R6, R11
	ADD  R6, R12
	ADD  R6, R13
	SUB  $1, R9
	CBNZ R9, span

	CLAMPROW(0)
	CLAMPROW(4)
	CLAMPROW(8)
	CLAMPROW(12)
	SUB  $1, R3
	CBNZ R3, tile
	RET

// TRANSFORM turns a transform's arguments in R2…R7 into bytes, and sets V24, V25 and V26 to 2, 4 and 8.
#define TRANSFORM \
	LSL   $2, R3; \
	LSL   $2, R4; \
	LSL   $2, R5; \
	LSL   $2, R6; \
	LSL   $2, R7; \
	FMOVS $2.0, F24; \
	VDUP  V24.S[0], V24.S4; \
	VFADD(24, 24, 25); \
	VFADD(25, 25, 26)

// POINTS loads the six points at offset R8 into V0…V5, and points R9 at the first result.
#define POINTS \
	ADD    R8, R1, R9; \
	VLD1.P (R9)(R6), [V0.S4]; \
	VLD1.P (R9)(R6), [V1.S4]; \
	VLD1.P (R9)(R6), [V2.S4]; \
	VLD1.P (R9)(R6), [V3.S4]; \
	VLD1.P (R9)(R6), [V4.S4]; \
	VLD1   (R9), [V5.S4]; \
	ADD    R8, R0, R9

// ADVANCE goes on to the next vector, or else the next tile.
#define ADVANCE \
	ADD  $16, R8; \
	CMP  R3, R8; \
	BLT  vector; \
	ADD  R5, R0; \
	ADD  R7, R1; \
	SUB  $1, R2; \
	CBNZ R2, tile

TEXT ·transformInputV(SB), NOSPLIT, $0-68
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD count+16(FP), R2
	MOVD n+24(FP), R3
	MOVD dstStep+32(FP), R4
	MOVD dstNext+40(FP), R5
	MOVD srcStep+48(FP), R6
	MOVD srcNext+56(FP), R7
	TRANSFORM

tile:
	MOVD ZR, R8

vector:
	POINTS
	VFSUB(2, 4, 6)               // d4 − d2
	VFSUB(1, 3, 7)               // d3 − d1
	VFSUB(2, 0, 0)
	VMOV   V6.B16, V16.B16
	VFMLA  V25.S4, V0.S4, V16.S4 // result 0
	VFSUB(3, 5, 5)
	VFMLS  V25.S4, V7.S4, V5.S4  // result 5
	VFMLS  V25.S4, V2.S4, V4.S4  // d4 − 4·d2
	VFMLS  V25.S4, V1.S4, V3.S4  // d3 − 4·d1
	VFADD(3, 4, 17)              // result 1
	VFSUB(3, 4, 18)              // result 2
	VMOV   V6.B16, V19.B16
	VFMLA  V24.S4, V7.S4, V19.S4 // result 3
	VFMLS  V24.S4, V7.S4, V6.S4  // result 4
	VST1.P [V16.S4], (R9)(R4)
	VST1.P [V17.S4], (R9)(R4)
	VST1.P [V18.S4], (R9)(R4)
	VST1.P [V19.S4], (R9)(R4)
	VST1.P [V6.S4], (R9)(R4)
	VST1   [V5.S4], (R9)
	ADVANCE
	RET

TEXT ·transformOutputV(SB), NOSPLIT, $0-68
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  count+16(FP), R2
	MOVD  n+24(FP), R3
	MOVD  dstStep+32(FP), R4
	MOVD  dstNext+40(FP), R5
	MOVD  srcStep+48(FP), R6
	MOVD  srcNext+56(FP), R7
	FMOVS floor+64(FP), F28
	VDUP  V28.S[0], V28.S4
	TRANSFORM

tile:
	MOVD ZR, R8

vector:
	POINTS
	VFADD(2, 1, 16)               // m1 + m2
	VFSUB(2, 1, 17)               // m1 − m2
	VFADD(4, 3, 18)               // m3 + m4
	VFSUB(4, 3, 19)               // m3 − m4
	VFADD(16, 0, 0)
	VFADD(18, 0, 0)               // result 0
	VFADD(17, 5, 5)
	VFMLA  V26.S4, V19.S4, V5.S4  // result 3
	VFMLA  V24.S4, V19.S4, V17.S4 // result 1
	VFMLA  V25.S4, V18.S4, V16.S4 // result 2
	VFMAX(28, 0, 0)
	VFMAX(28, 17, 17)
	VFMAX(28, 16, 16)
	VFMAX(28, 5, 5)
	VST1.P [V0.S4], (R9)(R4)
	VST1.P [V17.S4], (R9)(R4)
	VST1.P [V16.S4], (R9)(R4)
	VST1   [V5.S4], (R9)
	ADVANCE
	RET

TEXT ·addUpsampledV(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), R0
	MOVD x_base+24(FP), R1
	MOVD low_base+48(FP), R2
	MOVD low_len+56(FP), R3
	MOVD n+72(FP), R4

pixel:
	ADD  R4<<2, R0, R5 // the second of the two pixels
	ADD  R4<<2, R1, R6
	MOVD R4, R7

vector:
	VLD1.P 16(R2), [V0.S4]
	VLD1.P 16(R1), [V1.S4]
	VLD1.P 16(R6), [V2.S4]
	VFADD(0, 1, 1)
	VFADD(0, 2, 2)
	VST1.P [V1.S4], 16(R0)
	VST1.P [V2.S4], 16(R5)
	SUB    $4, R7
	CBNZ   R7, vector

	MOVD R5, R0
	MOVD R6, R1
	SUB  R4, R3
	CBNZ R3, pixel
	RET
