// Model-written samples. The first one greets a visitor.

export const EXAMPLES = [
  { label: "Mixed", text: "See you at the station tomorrow. Hyvää yötä! Спокойной ночи 🌙" },
  { label: "English", text: "I think we should leave before it gets dark." },
  { label: "Русский", lang: "ru", text: "Всем привет! Как меня слышно на том берегу?" },
  { label: "Español", lang: "es", text: "¿Puedes comprar pan cuando vuelvas a casa?" },
  { label: "العربية", lang: "ar", text: "صباح الخير، هل يمكننا أن نلتقي بعد العمل؟" },
  { label: "中文", lang: "zh", text: "我们明天早上八点在火车站见面吧。" },
  { label: "हिन्दी", lang: "hi", text: "मैं कल सुबह आपसे मिलने आऊँगा।" },
  { label: "日本語", lang: "ja", text: "明日は雨が降るそうなので、傘を持ってきてください。" },
  { label: "Emoji", text: "Happy birthday!! 🎂🎉 We love you ❤️" },
];
