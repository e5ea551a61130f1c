package format

import (
	"slices"
	"strings"
	"sync"
)

// pageLanguages are the names that PAGE allows for a language, each with its
// BCP 47 tag and then its other codes of ISO 639.
const pageLanguages = `
Abkhaz=ab/abk, Afar=aa/aar, Afrikaans=af/afr, Akan=ak/aka, Albanian=sq/sqi/alb, Amharic=am/amh, Arabic=ar/ara, Aragonese=an/arg,
Armenian=hy/hye/arm, Assamese=as/asm, Avaric=av/ava, Avestan=ae/ave, Aymara=ay/aym, Azerbaijani=az/aze, Bambara=bm/bam,
Bashkir=ba/bak, Basque=eu/eus/baq, Belarusian=be/bel, Bengali=bn/ben, Bihari=bh/bih, Bislama=bi/bis, Bosnian=bs/bos,
Breton=br/bre, Bulgarian=bg/bul, Burmese=my/mya/bur, Cantonese=yue, Catalan=ca/cat, Chamorro=ch/cha, Chechen=ce/che,
Chichewa=ny/nya, Chinese=zh/zho/chi, Chuvash=cv/chv, Cornish=kw/cor, Corsican=co/cos, Cree=cr/cre, Croatian=hr/hrv,
Czech=cs/ces/cze, Danish=da/dan, Divehi=dv/div, Dutch=nl/nld/dut, Dzongkha=dz/dzo, English=en/eng, Esperanto=eo/epo,
Estonian=et/est, Ewe=ee/ewe, Faroese=fo/fao, Fijian=fj/fij, Finnish=fi/fin, French=fr/fra/fre, Fula=ff/ful, Gaelic=gd/gla,
Galician=gl/glg, Ganda=lg/lug, Georgian=ka/kat/geo, German=de/deu/ger, Greek=el/ell/gre, Guaraní=gn/grn, Gujarati=gu/guj,
Haitian=ht/hat, Hausa=ha/hau, Hebrew=he/heb, Herero=hz/her, Hindi=hi/hin, Hiri Motu=ho/hmo, Hungarian=hu/hun,
Icelandic=is/isl/ice, Ido=io/ido, Igbo=ig/ibo, Indonesian=id/ind, Interlingua=ia/ina, Interlingue=ie/ile, Inuktitut=iu/iku,
Inupiaq=ik/ipk, Irish=ga/gle, Italian=it/ita, Japanese=ja/jpn, Javanese=jv/jav, Kalaallisut=kl/kal, Kannada=kn/kan, Kanuri=kr/kau,
Kashmiri=ks/kas, Kazakh=kk/kaz, Khmer=km/khm, Kikuyu=ki/kik, Kinyarwanda=rw/kin, Kirundi=rn/run, Komi=kv/kom, Kongo=kg/kon,
Korean=ko/kor, Kurdish=ku/kur, Kwanyama=kj/kua, Kyrgyz=ky/kir, Lao=lo/lao, Latin=la/lat, Latvian=lv/lav, Limburgish=li/lim,
Lingala=ln/lin, Lithuanian=lt/lit, Luba-Katanga=lu/lub, Luxembourgish=lb/ltz, Macedonian=mk/mkd/mac, Malagasy=mg/mlg,
Malay=ms/msa/may, Malayalam=ml/mal, Maltese=mt/mlt, Manx=gv/glv, Māori=mi/mri/mao, Marathi=mr/mar, Marshallese=mh/mah,
Mongolian=mn/mon, Nauru=na/nau, Navajo=nv/nav, Ndonga=ng/ndo, Nepali=ne/nep, North Ndebele=nd/nde, Northern Sami=se/sme,
Norwegian=no/nor, Norwegian Bokmål=nb/nob, Norwegian Nynorsk=nn/nno, Nuosu=ii/iii, Occitan=oc/oci, Ojibwe=oj/oji,
Old Church Slavonic=cu/chu, Oriya=or/ori, Oromo=om/orm, Ossetian=os/oss, Pāli=pi/pli, Pashto=ps/pus, Persian=fa/fas/per,
Polish=pl/pol, Portuguese=pt/por, Punjabi=pa/pan, Quechua=qu/que, Romanian=ro/ron/rum, Romansh=rm/roh, Russian=ru/rus,
Samoan=sm/smo, Sango=sg/sag, Sanskrit=sa/san, Sardinian=sc/srd, Serbian=sr/srp, Shona=sn/sna, Sindhi=sd/snd, Sinhala=si/sin,
Slovak=sk/slk/slo, Slovene=sl/slv, Somali=so/som, South Ndebele=nr/nbl, Southern Sotho=st/sot, Spanish=es/spa, Sundanese=su/sun,
Swahili=sw/swa, Swati=ss/ssw, Swedish=sv/swe, Tagalog=tl/tgl, Tahitian=ty/tah, Tajik=tg/tgk, Tamil=ta/tam, Tatar=tt/tat,
Telugu=te/tel, Thai=th/tha, Tibetan=bo/bod/tib, Tigrinya=ti/tir, Tonga=to/ton, Tsonga=ts/tso, Tswana=tn/tsn, Turkish=tr/tur,
Turkmen=tk/tuk, Twi=tw/twi, Uighur=ug/uig, Ukrainian=uk/ukr, Urdu=ur/urd, Uzbek=uz/uzb, Venda=ve/ven, Vietnamese=vi/vie,
Volapük=vo/vol, Walloon=wa/wln, Welsh=cy/cym/wel, Western Frisian=fy/fry, Wolof=wo/wol, Xhosa=xh/xho, Yiddish=yi/yid,
Yoruba=yo/yor, Zhuang=za/zha, Zulu=zu/zul, Cambodian=km/khm, Panjabi=pa/pan`

var languageTables = sync.OnceValues(func() (tags, names map[string]string) {
	tags, names = map[string]string{}, map[string]string{}
	for _, entry := range slices.Backward(strings.Split(pageLanguages, ",")) {
		name, codes, _ := strings.Cut(strings.TrimSpace(entry), "=")
		tags[name], _, _ = strings.Cut(codes, "/")
		for code := range strings.SplitSeq(codes, "/") {
			names[code] = name
		}
	}
	return tags, names
})

// readPAGELanguage returns the tag of the language that an attribute names, or "".
func readPAGELanguage(e *element, name string) string {
	tags, _ := languageTables()
	return e.lookUp(name, tags)
}

// pageLanguage returns PAGE's name for the language of a tag, or "".
func pageLanguage(tag string) string {
	_, names := languageTables()
	language, _, _ := strings.Cut(strings.ToLower(tag), "-")
	return names[language]
}

// isLanguageTag reports whether XML Schema allows tag as a language.
func isLanguageTag(tag string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	allowed := letters
	for part := range strings.SplitSeq(strings.ToLower(tag), "-") {
		if part == "" || len(part) > 8 || strings.Trim(part, allowed) != "" {
			return false
		}
		allowed = letters + "0123456789"
	}
	return true
}
