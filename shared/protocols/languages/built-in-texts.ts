import type { ShippedText } from "./app-texts.ts";

const STOP_NOTE: ShippedText = [
  "You may stop at any time by pressing Esc.",
  "Sie können jederzeit mit der Esc-Taste abbrechen.",
  "Puede detenerse en cualquier momento pulsando Esc.",
  "يمكنك التوقف في أي وقت بالضغط على مفتاح Esc.",
];

const withStopNote = (...welcome: ShippedText): ShippedText => {
  const [english, german, spanish, arabic] = welcome.map((text, column) => `${text}\n\n${STOP_NOTE[column]}`);
  return [english, german, spanish, arabic];
};

/** The texts of the built-in protocols and of the editor's new steps. The translations are model-translated. */
// biome-ignore format: a table, with one text to a line
export const BUILT_IN_TEXTS: readonly ShippedText[] = [
  withStopNote(
    "You will see pictures, each for a few seconds. Keep still while you look at them.\n\nAfter each one, rate how it made you feel. There are no right or wrong answers.",
    "Sie sehen gleich Bilder, jedes für einige Sekunden. Halten Sie beim Betrachten still.\n\nBewerten Sie nach jedem Bild, wie Sie sich dabei gefühlt haben. Es gibt keine richtigen oder falschen Antworten.",
    "Verá imágenes, cada una durante unos segundos. No se mueva mientras las mira.\n\nDespués de cada una, valore cómo le hizo sentir. No hay respuestas correctas ni incorrectas.",
    "سترى صورًا، تظهر كل منها لبضع ثوانٍ. ابقَ دون حركة أثناء النظر إليها.\n\nبعد كل صورة، قيّم الشعور الذي أثارته فيك. لا توجد إجابات صحيحة أو خاطئة.",
  ),
  withStopNote(
    "You will see short clips, with time to relax before each. Keep still while you watch.\n\nAfter each clip, answer four questions about how it made you feel.",
    "Sie sehen gleich kurze Filme und haben vor jedem Zeit zum Entspannen. Halten Sie beim Zuschauen still.\n\nBeantworten Sie nach jedem Film vier Fragen dazu, wie Sie sich gefühlt haben.",
    "Verá vídeos cortos, con tiempo para relajarse antes de cada uno. No se mueva mientras los ve.\n\nDespués de cada vídeo, responda cuatro preguntas sobre cómo le hizo sentir.",
    "ستشاهد مقاطع قصيرة، مع وقت للاسترخاء قبل كل منها. ابقَ دون حركة أثناء المشاهدة.\n\nبعد كل مقطع، أجب عن أربعة أسئلة حول الشعور الذي أثاره فيك.",
  ),
  withStopNote(
    "You will see circles and, now and then, a square. Press the space bar as soon as you see a square, and do nothing for a circle.\n\nKeep still, look at the centre, and blink as little as is comfortable.",
    "Sie sehen gleich Kreise und ab und zu ein Quadrat. Drücken Sie die Leertaste, sobald Sie ein Quadrat sehen, und tun Sie bei einem Kreis nichts.\n\nHalten Sie still, schauen Sie in die Mitte und blinzeln Sie so wenig, wie es angenehm ist.",
    "Verá círculos y, de vez en cuando, un cuadrado. Pulse la barra espaciadora en cuanto vea un cuadrado y no haga nada con los círculos.\n\nNo se mueva, mire al centro y parpadee lo menos posible sin incomodarse.",
    "سترى دوائر، ومربعًا من حين لآخر. اضغط مفتاح المسافة فور رؤية المربع، ولا تفعل شيئًا عند رؤية الدائرة.\n\nابقَ دون حركة، وانظر إلى المنتصف، وقلّل الرمش بالقدر الذي يريحك.",
  ),
  ["Ask now if anything is unclear. The main part starts when you continue.", "Fragen Sie jetzt, falls etwas unklar ist. Der Hauptteil beginnt, wenn Sie fortfahren.", "Pregunte ahora si algo no está claro. La parte principal empieza cuando continúe.", "اسأل الآن إن كان هناك شيء غير واضح. يبدأ الجزء الرئيسي عند المتابعة."],
  ["Rest your eyes. The second half starts when you continue.", "Ruhen Sie Ihre Augen aus. Die zweite Hälfte beginnt, wenn Sie fortfahren.", "Descanse la vista. La segunda mitad empieza cuando continúe.", "أرِح عينيك. يبدأ النصف الثاني عند المتابعة."],
  ["That was the last picture. Breathe slowly.", "Das war das letzte Bild. Atmen Sie langsam.", "Esa era la última imagen. Respire despacio.", "كانت تلك الصورة الأخيرة. تنفّس ببطء."],
  ["Relax, and breathe with the circle.", "Entspannen Sie sich und atmen Sie mit dem Kreis.", "Relájese y respire al ritmo del círculo.", "استرخِ، وتنفّس مع الدائرة."],
  ["Which emotion did you feel during this clip?", "Welches Gefühl hatten Sie während dieses Films?", "¿Qué emoción sintió durante este vídeo?", "ما الانفعال الذي شعرت به أثناء هذا المقطع؟"],
  ["How strongly did you feel it?", "Wie stark war dieses Gefühl?", "¿Con qué intensidad la sintió?", "ما مدى قوة شعورك به؟"],
  ["Barely", "Kaum", "Apenas", "بالكاد"],
  ["Very strongly", "Sehr stark", "Con mucha intensidad", "بقوة شديدة"],
  ["Did you feel another emotion as strongly, or more so?", "Hatten Sie ein anderes Gefühl ebenso stark oder stärker?", "¿Sintió otra emoción con igual o mayor intensidad?", "هل شعرت بانفعال آخر بالقوة نفسها أو أكثر؟"],
  ["Was this the first time that you saw this clip?", "Haben Sie diesen Film zum ersten Mal gesehen?", "¿Era la primera vez que veía este vídeo?", "هل هذه أول مرة تشاهد فيها هذا المقطع؟"],
  ["anger", "Wut", "ira", "غضب"],
  ["fear", "Angst", "miedo", "خوف"],
  ["happiness", "Freude", "alegría", "سعادة"],
  ["sadness", "Traurigkeit", "tristeza", "حزن"],
  ["surprise", "Überraschung", "sorpresa", "دهشة"],
  ["none of these", "keines davon", "ninguna de estas", "لا شيء مما سبق"],
  ["yes", "ja", "sí", "نعم"],
  ["no", "nein", "no", "لا"],
  ["Not at all", "Gar nicht", "Nada", "إطلاقًا"],
  ["A little", "Ein wenig", "Un poco", "قليلًا"],
  ["Somewhat", "Einigermaßen", "Algo", "إلى حد ما"],
  ["Quite well", "Ziemlich gut", "Bastante bien", "جيدًا"],
  ["Very well", "Sehr gut", "Muy bien", "جيدًا جدًا"],
  ["Extremely", "Äußerst", "Muchísimo", "إلى أقصى حد"],
  ["How well does each statement describe you right now?", "Wie gut beschreibt jede Aussage Sie in diesem Moment?", "¿En qué medida le describe cada frase en este momento?", "إلى أي حد تصفك كل عبارة في هذه اللحظة؟"],
  ["I feel at ease.", "Ich fühle mich gelassen.", "Me siento a gusto.", "أشعر بالارتياح."],
  ["I feel on edge.", "Ich fühle mich angespannt.", "Me siento en tensión.", "أشعر بالتوتر."],
];
