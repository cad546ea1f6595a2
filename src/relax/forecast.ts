export { forecast } from "../solve/cost.ts";
