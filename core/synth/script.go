package synth

import (
	"slices"
	"strings"
)

// A Script is a writing system.
type Script string

// The scripts. Chinese is written in vertical lines, whose baselines run down
// the left side of the characters.
const (
	Latin      Script = "latin"
	Arabic     Script = "arabic"
	Greek      Script = "greek"
	Hebrew     Script = "hebrew"
	Devanagari Script = "devanagari"
	Bangla     Script = "bangla"
	Chinese    Script = "chinese"
)

// Known reports whether s is one of the scripts.
func (s Script) Known() bool {
	return slices.ContainsFunc(scripts, func(known *script) bool { return known.name == s })
}

type script struct {
	name        Script
	share       float64 // of mixed pages
	rightToLeft bool
	joined      bool       // letters touch, so they cannot be moved one by one
	gauge       rune       // the letter whose height measures the body
	gaugeBodies float64    // its height in bodies
	body        [2]float64 // the least and greatest body, in line spacings
	spell       func(d random, marked bool) []rune
	capitals    string // for initials; empty if the script has none
	digits      string
	fonts       []string // file names; one that is repeated is used more often
}

var scripts = []*script{
	{
		name: Latin, share: 22, gauge: 'o', gaugeBodies: 1, body: [2]float64{0.19, 0.46}, spell: spellLatin,
		capitals: "ABCDEFGHILMNOPQRSTV", digits: "0111223456789",
		fonts: []string{
			"Joscelyn-Regular.otf", "Blankenburg_UNZ1A.ttf", "Breip.ttf", "dkg.ttf", "dkgIt.ttf", "Kristi.ttf",
			"DancingScript-Regular.otf", "Ecolier-court.ttf", "KaushanScript-Regular.otf",
			"EBGaramond12-Italic.otf", "JunicodeTwoBeta-Medium.otf", "Joscelyn-Regular.otf",
			"NotoSans-Regular.ttf", "Gamaliel.ttf", "Hamlet-Cicero12.otf", "Jessen-Cicero12.otf", "Rusch-GoticoAntiqua100G.otf",
			"Zainer-GoticoAntiqua96G.otf", "TypoScript.otf", "GNUTypewriter.ttf", "OldStandard-Regular.ttf",
		},
	},
	{
		name: Arabic, share: 35, rightToLeft: true, joined: true,
		gauge: 'ا', gaugeBodies: 2, body: [2]float64{0.19, 0.36}, spell: spellArabic, digits: "١١٢٣٤٥٦٧٨٩",
		fonts: []string{
			"Amiri-Regular.ttf", "Amiri-Regular.ttf", "Amiri-Bold.ttf", "Amiri-Slanted.ttf",
			"Scheherazade-Regular.ttf", "Lateef-Regular.ttf", "NafeesWeb.ttf", "nazli.ttf", "ae_Tholoth.ttf",
			"NotoNaskhArabic-Regular.ttf", "NotoNastaliqUrdu-Regular.ttf", "NotoNastaliqUrdu-Regular.ttf",
			"NotoNastaliqUrdu-Bold.ttf", "Alkalami-Regular.ttf", "Alkalami-Light.ttf", "PakType Tehreer.ttf",
			"PakType Naskh Basic.ttf", "KacstFarsi.ttf", "KacstLetter.ttf", "KacstPen.ttf",
			"UKIJRu.ttf", "UKIJDi.ttf", "UKIJSls.ttf", "UKIJQol_Tez.ttf", "UKIJNsq.ttf", "UKIJMoyQ.ttf", "UKIJJe.ttf",
			"UKIJMe.ttf", "ae_Kayrawan.ttf", "ae_Mashq.ttf",
		},
	},
	{
		name: Greek, share: 14, gauge: 'ο', gaugeBodies: 1, body: [2]float64{0.2, 0.4}, spell: spellGreek,
		capitals: "ΑΔΕΘΚΜΟΠΤΦ", digits: "0111223456789",
		fonts: []string{
			"GFSGazis.otf", "GFSPorson.otf", "GFSPolyglot.otf", "GFSSolomos.otf", "GFSOlga.otf",
			"EBGaramond12-Italic.otf", "dkg.ttf", "GFSGazis.otf",
			"NotoSans-Regular.ttf", "NotoSans-Regular.ttf", "NotoSans-Regular.ttf", "NotoSans-Regular.ttf",
		},
	},
	{
		name: Hebrew, share: 12, rightToLeft: true,
		gauge: 'ם', gaugeBodies: 1, body: [2]float64{0.28, 0.52}, spell: spellHebrew, digits: "אבגדהוזחטיכל",
		fonts: []string{
			"StamSefaradCLM.ttf", "StamAshkenazCLM.ttf", "KeterYG-Medium.ttf", "FrankRuehlCLM-Medium.ttf",
			"NotoRashiHebrew-Regular.ttf", "NotoRashiHebrew-Bold.ttf", "KeterYG-MediumOblique.ttf", "DavidCLM-MediumItalic.otf",
			"HillelCLM-Medium.otf", "Josef.ttf", "Noam.ttf", "Lilach.ttf", "Miso.ttf", "YamSuf.ttf", "KeterAramTsova.ttf",
			"DorianCLM-BookItalic.ttf", "ShmulikCLM.ttf",
		},
	},
	{
		name: Devanagari, share: 5, joined: true,
		gauge: 'क', gaugeBodies: 1, body: [2]float64{0.32, 0.52}, spell: spellIndic(0x900),
		fonts: []string{"NotoSerifDevanagari-Regular.ttf", "NotoSansDevanagari-Regular.ttf", "chandas1-2.ttf", "kalimati.ttf"},
	},
	{
		name: Bangla, share: 6, joined: true,
		gauge: 'ক', gaugeBodies: 1, body: [2]float64{0.22, 0.48}, spell: spellIndic(0x980),
		fonts: []string{"NotoSerifBengali-Regular.ttf", "NotoSansBengali-Regular.ttf", "Ani.ttf", "Ani.ttf", "LikhanNormal.ttf", "Mukti.ttf"},
	},
	{
		name: Chinese, share: 6, rightToLeft: true,
		gauge: '國', gaugeBodies: 0.85, body: [2]float64{0.5, 0.78}, spell: spellChinese,
		fonts: []string{"ukai.ttc"},
	},
}

// letter picks from letters, in which the common ones are repeated.
func letter(d random, letters string) rune { return pick(d, []rune(letters)) }

// spellAlphabetic alternates consonants and vowels, and may mark the vowels.
func spellAlphabetic(d random, consonants, vowels, capitals, marks string, markShare float64) []rune {
	var w []rune
	if d.chance(0.12) {
		w = append(w, letter(d, capitals))
	}
	for range 1 + d.IntN(4) {
		if d.chance(0.85) {
			w = append(w, letter(d, consonants))
		}
		w = append(w, letter(d, vowels))
		if d.chance(markShare) {
			w = append(w, letter(d, marks))
		}
		if d.chance(0.35) {
			w = append(w, letter(d, consonants))
		}
	}
	if d.chance(0.1) {
		w = append(w, letter(d, "..,"))
	}
	return w
}

func spellLatin(d random, marked bool) []rune {
	share := 0.0
	if marked {
		share = 0.3
	}
	return spellAlphabetic(d, "bccddfghllmmnnnppqrrrssstttvx", "aaeeeiiiouu", "ABCDEFGHILMNOPQRSTV", "\u0301\u0303\u0304", share)
}

func spellGreek(d random, marked bool) []rune {
	share := 0.2
	if marked {
		share = 0.6
	}
	return spellAlphabetic(d, "βγδζθκκλλμμνννξππρρσσςτττφχψ", "ααεεηιιοουω", "ΑΔΕΘΚΜΟΠΤΦ", "\u0301\u0301\u0300\u0342\u0313\u0314", share)
}

// spellEarlyMinuscule spells Greek with the letters that look most like those of the 9th to 11th
// century: pi is a barred omega, eta like h, beta like u, nu has a descender, and there is no final sigma.
func spellEarlyMinuscule(d random, marked bool) []rune {
	share := 0.25
	if marked {
		share = 0.5
	}
	return spellAlphabetic(d, "uγδδθκκκλλμμμμνϖϖϖρρρσσσσστττττφχξ", "αααεϵσhнιιιοοοουυυω", "τϖκ", "\u0301\u0301\u0300\u0300\u0302\u0313\u0314", share)
}

// commonArabic are the words that make up a third of any text.
var commonArabic = strings.Fields("في في من من على الى الله الله قال ان لا ما عن بن هو كان عليه صلى وسلم هذا ذلك ثم او كل به له تعالى الذي لم اذا حتى")

func spellArabic(d random, marked bool) []rune {
	var w []rune
	if !marked && d.chance(0.35) {
		return []rune(pick(d, commonArabic))
	}
	if d.chance(0.28) {
		w = append(w, 'ا', 'ل')
	}
	for i, n := 0, 2+d.IntN(4); i < n; i++ {
		r := letter(d, "ااااببتتثجححخددذرررزسسشصضطظععغففققككللللمممنننههووويييى")
		w = append(w, r)
		if marked && d.chance(0.8) {
			w = append(w, letter(d, "\u064e\u064e\u064e\u064f\u0650\u0650\u0651\u0652\u064b"))
		}
		if i < n-1 && d.chance(0.12) && (r == 'س' || r == 'ب' || r == 'ل' || r == 'ع' || r == 'ن') {
			for range 2 + d.IntN(7) {
				w = append(w, 'ـ') // a scribe stretches the join
			}
		}
	}
	return w
}

func spellHebrew(d random, marked bool) []rune {
	var w []rune
	for range 2 + d.IntN(4) {
		w = append(w, letter(d, "אאבבגדההוווזחטיייכלללממנסעפצקררששתת"))
		if marked && d.chance(0.7) {
			w = append(w, letter(d, "\u05b0\u05b4\u05b5\u05b6\u05b7\u05b8\u05b9"))
		}
	}
	if d.chance(0.25) {
		w = append(w, letter(d, "םםןךףץ"))
	}
	return w
}

// spellIndic serves every Unicode block that is laid out as Devanagari is.
func spellIndic(block rune) func(random, bool) []rune {
	const consonants, vowelSigns, virama = "ककखगचजटडणततथददधननपपबभममयरररलशषससह", "ाािीुूृेेैों", '्'
	return func(d random, _ bool) []rune {
		var w []rune
		for range 1 + d.IntN(4) {
			if d.chance(0.15) {
				w = append(w, letter(d, consonants), virama)
			}
			w = append(w, letter(d, consonants))
			if d.chance(0.65) {
				w = append(w, letter(d, vowelSigns))
			}
		}
		for i := range w {
			w[i] += block - 0x900
		}
		return w
	}
}

func spellChinese(d random, _ bool) []rune {
	if d.chance(0.5) {
		return []rune{letter(d, "一二三十人大小之不也子曰而以其有中上下天山水日月心王文生年可者所是")}
	}
	return []rune{0x4e00 + d.Int32N(0x5000)}
}
