package language

// Articles, pronouns, prepositions, conjunctions and auxiliaries, as Normalise leaves
// them. Those that are also common nouns are left out.
const (
	arabicStopWords = `في من الي علي عن مع حتي منذ عند بين و او ثم ام بل لكن ان انه انها اذا لو كي لان لا لم لن ما قد لقد هل
		هو هي هم هن هما انا نحن انت انتم هذا هذه ذلك تلك هولاء الذي التي الذين كان كانت يكون ليس
		له لها لهم به بها فيه فيها منه منها عليه عليها كما وفي ومن وهو وهي ولا وقد`

	danishStopWords = `en et den det de denne dette disse og eller men at som om hvis når da end så ikke
		i på til af for fra med ved under over efter mod hos jeg du han hun vi mig dig ham hende os jer dem sig
		min din sin hans hendes vores deres der her hvad hvem hvor er var været har havde blev bliver kan skal vil`

	dutchStopWords = `de het een deze die dit dat en of maar want dus als dan omdat niet geen ook er
		in op aan van voor met bij uit naar om te tot door over onder ik je jij u hij zij ze we wij me mij hem ons hen hun zich
		mijn jouw uw onze wie wat is ben bent zijn was heb hebt heeft hebben had wordt worden werd zal zou kan`

	finnishStopWords = `ja tai vai mutta sekä että jos kun koska kuin vaan eli ei en et eivät myös niin kanssa
		minä sinä hän me te he se ne tämä tuo nämä nuo sen sitä siitä tämän tätä hänen minun sinun meidän teidän heidän
		joka jotka jonka mikä mitä kuka on ovat olen olet olemme olette oli olivat olla ole ollut`

	germanStopWords = `der die das des dem den ein eine einer eines einem einen dieser diese dieses diesem diesen
		und oder aber sondern denn dass daß ob wenn weil als wie nicht kein keine auch so da
		in im ins an am auf aus bei beim mit nach von vom vor zu zum zur für über unter um durch gegen ohne bis
		ich du er sie es wir ihr mich mir dich dir ihn ihm uns euch ihnen sich man mein meine sein seine ihre unser unsere
		wer was wo bin bist ist sind war waren hat habe haben hatte wird werden wurde wurden kann`

	irishStopWords = `an na agus is nó ach má dá mar go gur nach ní níor a ag ar as chuig de do faoi i in le ó roimh thar trí um
		sa san sna den don leis mé tú sé sí muid sinn sibh siad é í iad mo ár bhur seo sin cé cad tá bhí ba`

	italianStopWords = `il lo la i gli le un uno una e ed o ma se che perché come non né anche
		di a ad da in con su per tra fra del dello della dei degli delle al allo alla ai agli alle dal dalla dai dalle
		nel nello nella nei negli nelle sul sulla sui sulle io tu lui lei noi voi loro mi ti si ci vi ne
		mio mia suo sua questo questa quello quella chi cui è sono siamo ho hai ha abbiamo hanno`

	portugueseStopWords = `o a os as um uma uns umas e ou mas se que porque como quando não nem também
		de em por para com sem sobre entre até do da dos das no na nos nas ao aos à às pelo pela pelos pelas num numa
		eu tu ele ela nós eles elas você me te lhe meu minha seu sua seus suas este esta esse essa isto isso aquele aquela quem
		é sou são foi foram está estão tem têm há`

	romanianStopWords = `un o unei unui niște nişte cel cea cei cele al a ai ale și şi sau dar iar că să dacă ca nu nici
		de la în din pe cu pentru prin spre fără după sub între eu tu el ea noi voi ei ele se își îşi îl le lui lor
		meu mea său sa acest această acesta aceasta care ce cine este e sunt am are au fost fi va vor`

	tamilStopWords = `ஒரு மற்றும் அல்லது ஆனால் என்று என என்ற என்பது இந்த அந்த எந்த இது அது இவை அவை
		நான் நாம் நாங்கள் நீ நீங்கள் அவன் அவள் அவர் அவர்கள் என் உன் தன் அதன் இதன் என்ன யார் இல்லை உள்ள உள்ளது ஆகும் போல`

	turkishStopWords = `bir ve veya ya ama fakat ile ki de da ise eğer çünkü için gibi kadar göre değil mi mı mu mü
		ben sen o biz siz onlar beni bana seni sana onu ona onun benim senin bizim sizin bu şu bunu buna bunun bunlar ne kim hem`
)
