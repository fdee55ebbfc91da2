impl lazy_effects::AsyncEval for Op {
    type State = std::sync::Mutex<Sheet>;
    type Output = i64;
    type Error = std::io::Error;

    async fn eval(self, sheet: &Self::State) -> std::io::Result<i64> {
        sheet.lock().unwrap().apply(self)
    }
}
