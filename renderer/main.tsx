import "uplot/dist/uPlot.min.css";
import "./styles/tokens.css";
import "./styles/base.css";
import { createRoot } from "react-dom/client";
import { App } from "./app.tsx";
import { connect } from "./connection/host.ts";

connect();
createRoot(document.getElementById("root") as HTMLElement).render(<App />);
