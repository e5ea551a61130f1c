#!/usr/bin/env bash
# Trains the default model: models/train-default.sh [FLAG...], from the top of the repository, after make.
# Flags go to mistara train, such as --muon --batch 16 --steps 28000, or --backend gpu --batch 16 --patch 384.
# The fonts are those that "go doc ./core/synth" lists. Run it again to go on after a break.
set -euo pipefail
real=../shared/data/train benchmarks=../shared/benchmarks/train work=.cache/default-model

generate() {
	local out=$work/$1
	shift
	bin/mistara synth --fonts "${FONTS:-/usr/share/fonts}" --out "$out" "$@"
}

if [ ! -e $work/generated ]; then
	material=(--material "$real" --material "arabic=$benchmarks/vml-ahte")
	generate mixed "${material[@]}" --count 700
	generate mixed "${material[@]}" --script latin --count 450 --seed 1001
	generate scripts "${material[@]}" --script greek --count 90 --seed 2001
	generate scripts "${material[@]}" --script arabic --count 70 --seed 3001
	generate scripts --script bangla --count 20 --seed 4001
	generate scripts --script arabic --kind verse --count 15 --seed 5001
	generate scripts --kind gaps --count 20 --seed 6001
	generate scripts --kind faded --count 10 --seed 7001
	generate scripts --kind margins --count 40 --seed 8001
	touch $work/generated
fi

# It starts from the grey model of format 1, which this trainer made from random weights on pages of the same kinds.
bin/mistara train --from core/detect/fcn/testdata/v1.onnx --arch unet --steps 56000 --rate 0.002 --seed 1 --memory 6 \
	--zones MainZone,MarginTextZone,NumberingZone,RunningTitleZone,QuireMarksZone,DropCapitalZone,GraphicZone,StampZone,TableZone,DigitizationArtefactZone \
	--line-types HeadingLine,InterlinearLine,DropCapitalLine --keep-blank --shares 52,3,10,26,9 \
	--int8 --name default --credits models/credits.txt --out $work/default.onnx "$@" \
	$real $benchmarks/vml-ahte $benchmarks/vml-moc $work/mixed $work/scripts
cp $work/default.onnx models/
